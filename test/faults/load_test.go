package faults

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// usualPace is the mean time between two writes of one client.
	usualPace = 400 * time.Millisecond
	// burstSize is how many writes a client makes without a pause in a burst.
	burstSize = 200
)

type outcome int

const (
	skipped outcome = iota // nothing was written
	stored
	inDoubt
)

// A workload is one client with its ledger.
type workload struct {
	name  string
	write func(*rand.Rand) (outcome, error)
	// checks hold once the system is at rest. The first asks the store that acknowledged the writes.
	checks []func() error
	// audited, if set, is called once they have held.
	audited func()

	burst   atomic.Int64 // the writes that are left of one
	counts  [inDoubt + 1]atomic.Int64
	lastErr atomic.Pointer[error]
	wake    wake.Signal
}

// A load is all the clients.
type load struct {
	rig       *rig
	workloads []*workload
	pace      time.Duration
	stop      func()

	writing    sync.RWMutex // held shared during a write
	hurryUntil atomic.Int64
}

func (l *load) start() {
	t := l.rig.t
	var clients sync.WaitGroup
	ctx, cancel := context.WithCancel(t.Context())
	l.stop = func() {
		cancel()
		clients.Wait()
	}
	t.Cleanup(l.stop)
	for i, w := range l.workloads {
		w.wake = wake.New()
		choices := rand.New(rand.NewPCG(*seed, uint64(i+1)))
		clients.Go(func() { l.runClient(ctx, w, choices) })
	}
}

func (l *load) runClient(ctx context.Context, w *workload, choices *rand.Rand) {
	for wake.Sleep(ctx, l.nextPause(w), w.wake) {
		l.writing.RLock()
		result, err := w.write(choices)
		l.writing.RUnlock()
		w.counts[result].Add(1)
		w.lastErr.Store(&err)
		if errors.Is(err, errLost) {
			l.rig.t.Errorf("%s: %v", w.name, err)
			return
		}
	}
}

func (l *load) nextPause(w *workload) time.Duration {
	if w.burst.Load() > 0 {
		w.burst.Add(-1)
		return 0
	}
	if time.Now().UnixNano() < l.hurryUntil.Load() {
		return time.Millisecond
	}
	return rand.N(2 * l.pace)
}

// hurry makes the clients write without a pause for a while, so that a fault meets writes in progress.
func (l *load) hurry(d time.Duration) {
	l.hurryUntil.Store(time.Now().Add(d).UnixNano())
	for _, w := range l.workloads {
		w.wake.Raise()
	}
}

// acknowledged returns the number of writes that have been, of all clients.
func (l *load) acknowledged() (total int64) {
	for _, w := range l.workloads {
		total += w.counts[stored].Load()
	}
	return total
}

// pause waits for the writes in progress, and allows no more until resume is called.
func (l *load) pause() (resume func()) {
	l.writing.Lock()
	return l.writing.Unlock
}

// awaitProgress waits until every client has had n more writes acknowledged.
func (l *load) awaitProgress(n int64) {
	l.rig.t.Helper()
	before := make([]int64, len(l.workloads))
	for i, w := range l.workloads {
		before[i] = w.counts[stored].Load()
	}
	for i, w := range l.workloads {
		l.rig.eventually(w.name+" to take writes", func() error {
			if w.counts[stored].Load() >= before[i]+n {
				return nil
			}
			if last := w.lastErr.Load(); last != nil && *last != nil {
				return *last
			}
			return errors.New("too few have been answered")
		})
	}
}

func (l *load) String() string {
	var table strings.Builder
	var all, doubts int64
	const row = "%-28s %12v %9v\n"
	fmt.Fprintf(&table, row, "writes", "acknowledged", "in doubt")
	for _, w := range l.workloads {
		acked, doubted := w.counts[stored].Load(), w.counts[inDoubt].Load()
		all, doubts = all+acked, doubts+doubted
		fmt.Fprintf(&table, row, w.name, acked, doubted)
	}
	fmt.Fprintf(&table, row, "all", all, doubts)
	return table.String()
}
