package originals

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	clients   = 32
	trialTime = 1500 * time.Millisecond
	// A JVM compiles as it runs, and needs long to reach its speed.
	warmUp, jvmWarmUp = time.Second, 20 * time.Second
)

// A trial puts load on one side for about that long. It returns the rate, and the time of each operation.
type trial func(time.Duration) (perSecond float64, took []time.Duration)

// measure starts our daemon and, if it is given, the original. After a warm-up they take one trial in each
// iteration, so that both meet the same conditions. Each metric's unit begins with the side.
func measure(b *testing.B, daemon string, originalWarmUp time.Duration, start func(side) (*rig, trial)) {
	type contender struct {
		*rig
		trial trial
		rates []float64
		took  []time.Duration
	}
	var contenders []*contender
	for _, s := range []side{original, ours} {
		if s == original && !given(daemon) {
			continue
		}
		c := new(contender)
		c.rig, c.trial = start(s)
		if !c.borrowed {
			idle := harness.MiB(b, c.PID(), "status", "VmRSS")
			defer func() { // b.Loop discards earlier metrics
				b.ReportMetric(c.startup.Seconds()*1000, string(s)+"-ready-ms")
				b.ReportMetric(idle, string(s)+"-idle-MiB")
				b.ReportMetric(c.PeakMiB(), string(s)+"-peak-MiB")
			}()
		}
		c.trial(map[side]time.Duration{original: originalWarmUp, ours: warmUp}[s])
		contenders = append(contenders, c)
	}
	for b.Loop() {
		for _, c := range contenders {
			rate, took := c.trial(trialTime)
			c.rates, c.took = append(c.rates, rate), append(c.took, took...)
		}
	}
	b.ReportMetric(0, "ns/op")
	for _, c := range contenders {
		b.Logf("%s: %.0f a second", c.side, c.rates)
		slices.Sort(c.rates)
		slices.Sort(c.took)
		b.ReportMetric(c.rates[len(c.rates)/2], string(c.side)+"-per-s")
		b.ReportMetric(c.took[len(c.took)*99/100].Seconds()*1000, string(c.side)+"-p99-ms")
	}
}

// A writer creates the things numbered 1, 2, 3 and so on, from many clients at once.
type writer struct {
	*rig
	status  int
	request func(n int64) (path, body string)
	written atomic.Int64
}

func (w *writer) trial(length time.Duration) (float64, []time.Duration) {
	var wg sync.WaitGroup
	took, failures := make([][]time.Duration, clients), make([]error, clients)
	began := time.Now()
	for i := range clients {
		wg.Go(func() {
			c := connection{addr: strings.TrimPrefix(w.URL, "http://")}
			defer c.close()
			for failures[i] == nil && time.Since(began) < length {
				path, body := w.request(w.written.Add(1))
				sent := time.Now()
				failures[i] = c.put(path, body, w.status)
				took[i] = append(took[i], time.Since(sent))
			}
		})
	}
	wg.Wait()
	elapsed, all := time.Since(began), slices.Concat(took...)
	if err := errors.Join(failures...); err != nil {
		w.t.Fatalf("%s: %v", w.side, err)
	}
	return float64(len(all)) / elapsed.Seconds(), all
}

// A connection is a client that costs far less than net/http's, since it shares the cores with the daemon.
type connection struct {
	addr   string
	conn   net.Conn
	reader *bufio.Reader
}

func (c *connection) put(path, body string, status int) (err error) {
	if c.conn == nil {
		if c.conn, err = net.Dial("tcp", c.addr); err != nil {
			return err
		}
		c.reader = bufio.NewReader(c.conn)
	}
	if err := c.conn.SetDeadline(time.Now().Add(await.Timeout)); err != nil {
		return err
	}
	const format = "PUT %s HTTP/1.1\r\nHost: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s"
	if _, err := fmt.Fprintf(c.conn, format, path, c.addr, len(body), body); err != nil {
		return err
	}
	reply, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	text, err := io.ReadAll(reply.Body)
	if reply.Close {
		c.close()
	}
	if err == nil && reply.StatusCode != status {
		err = fmt.Errorf("PUT %s: %s %s", path, reply.Status, text)
	}
	return err
}

func (c *connection) close() {
	if c.conn != nil {
		c.conn.Close()
		c.conn = nil
	}
}
