package devbroker_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/devbroker"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func start(t *testing.T, opts devbroker.Options) *devbroker.Broker {
	t.Helper()
	broker, err := devbroker.Start(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	return broker
}

func size(dir string) (total int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			if info, err := entry.Info(); err == nil {
				total += info.Size()
			}
		}
		return nil // retention removes files during the walk
	})
	return total
}

func TestRetentionBoundsTheDisk(t *testing.T) {
	const retention, records = 1 << 20, 100
	opts := devbroker.Options{Dir: t.TempDir(), Retention: retention}
	broker := start(t, opts)
	client := kafkatest.NewClient(t, broker.Addr())
	for range records {
		client.Send("t", strings.Repeat("x", retention/20))
	}
	await.True(t, "old records to go", func() bool { return size(opts.Dir) < retention*5/4 })
	broker.Close()

	client = kafkatest.NewClient(t, start(t, opts).Addr())
	client.Send("t", "last")
	read := client.Read("t")
	r := await.Receive(t, read)
	if r.Offset < 75 || r.Offset > 85 {
		t.Errorf("the oldest record is number %d, want about the last 20 of %d", r.Offset, records)
	}
	for string(r.Value) != "last" {
		r = await.Receive(t, read)
	}
	if r.Offset != records {
		t.Errorf("the offset after a restart is %d, want %d", r.Offset, records)
	}
}

func TestAdvertisedAddress(t *testing.T) {
	port := realtest.FreePort(t)
	want := fmt.Sprint("localhost:", port)
	if got := start(t, devbroker.Options{Addr: child.Loopback(port), Advertise: want}).Addr(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	kafkatest.NewClient(t, child.Loopback(port)).Send("t", "through the advertised name")
}

func TestRefusedStarts(t *testing.T) {
	dir := t.TempDir()
	running := start(t, devbroker.Options{Dir: dir})
	for want, opts := range map[string]devbroker.Options{
		"another broker is using": {Dir: dir},
		"address already in use":  {Addr: running.Addr()},
		"want host:port":          {Advertise: "kafka"},
	} {
		if _, err := devbroker.Start(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMemoryIsReturnedAfterRecovery(t *testing.T) {
	const stored = 96 << 20
	dir := t.TempDir()
	client := kafkatest.NewClient(t, start(t, devbroker.Options{Dir: dir}).Addr())
	for range stored >> 20 {
		client.Send("t", strings.Repeat("x", 1<<20))
	}
	crashed := t.TempDir() // the files of a broker that was never closed
	if err := os.CopyFS(crashed, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	held := func() int64 {
		var m runtime.MemStats
		runtime.ReadMemStats(&m)
		return int64(m.HeapSys - m.HeapReleased)
	}
	debug.FreeOSMemory()
	before := held()
	start(t, devbroker.Options{Dir: crashed})
	if grown := held() - before; grown > stored/4 {
		t.Errorf("the heap has grown by %d MiB for %d MiB on disk", grown>>20, stored>>20)
	}
}

func TestPasswordKeepsOutOtherClients(t *testing.T) {
	dir := t.TempDir()
	start(t, devbroker.Options{Dir: dir, Password: "old"}).Close()
	broker := start(t, devbroker.Options{Dir: dir, Password: "new"})
	for password, timeout := range map[string]time.Duration{"new": await.Timeout, "old": 300 * time.Millisecond, "": 300 * time.Millisecond} {
		config := kafka.Config{Brokers: broker.Addr(), Timeout: timeout}
		if password != "" {
			config.SASL = kafka.SASL{Mechanism: "PLAIN", Username: devbroker.User, Password: password}
		}
		client, err := kafka.Open(config, kafka.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if err := client.Ping(t.Context()); (err == nil) != (password == "new") {
			t.Errorf("with the password %q: %v", password, err)
		}
		_ = client.Close()
	}
}
