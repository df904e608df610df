package devbroker_test

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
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
