package workqueue_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/workqueue"
)

// A journal notes when each piece of work began, as "key@time".
type journal struct {
	start time.Time

	mu      sync.Mutex
	entries []string
}

// newQueue returns a queue whose work takes a second, and fails for the key "bad".
func newQueue(t *testing.T, opts workqueue.Options[string]) (*workqueue.Queue[string], *journal) {
	j := &journal{start: time.Now()}
	opts.Work = func(ctx context.Context, key string) error {
		j.mu.Lock()
		j.entries = append(j.entries, key+"@"+time.Since(j.start).String())
		j.mu.Unlock()
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return ctx.Err()
		}
		if key == "bad" {
			return errors.New("refused")
		}
		return nil
	}
	q := workqueue.New(opts)
	t.Cleanup(q.Stop)
	return q, j
}

// want moves the bubble's clock to a time since the start, and compares the entries in any order.
func (j *journal) want(t *testing.T, until time.Duration, entries ...string) {
	t.Helper()
	time.Sleep(time.Until(j.start.Add(until)))
	synctest.Wait()
	j.mu.Lock()
	defer j.mu.Unlock()
	if !slices.Equal(slices.Sorted(slices.Values(j.entries)), slices.Sorted(slices.Values(entries))) {
		t.Errorf("got %v, want %v", j.entries, entries)
	}
}

func TestRequestsDuringWorkMergeIntoOneMoreRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, j := newQueue(t, workqueue.Options[string]{})
		q.Add("a")
		q.Add("b")
		synctest.Wait()
		for range 5 {
			q.Add("a")
		}
		j.want(t, time.Minute, "a@0s", "b@0s", "a@1s")
	})
}

func TestBusyKeyWaitsBehindOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, j := newQueue(t, workqueue.Options[string]{Workers: 1})
		q.Add("a")
		synctest.Wait()
		for _, key := range []string{"a", "b", "c", "b"} {
			q.Add(key)
		}
		j.want(t, time.Minute, "a@0s", "b@1s", "c@2s", "a@3s")
	})
}

func TestAddAtReplacesEarlierTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, j := newQueue(t, workqueue.Options[string]{})
		q.AddAt("a", j.start.Add(5*time.Second))
		q.AddAt("a", j.start.Add(9*time.Second))
		j.want(t, time.Minute, "a@9s")
	})
}

func TestFailedWorkIsRetriedAndReportedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reports := make(chan string, 10)
		q, j := newQueue(t, workqueue.Options[string]{RetryAfter: 2 * time.Second, Failed: func(key string, _ error) { reports <- key }})
		q.Add("bad")
		q.Add("good")
		q.AddAt("bad", j.start.Add(7500*time.Millisecond)) // which no retry cancels
		j.want(t, 8*time.Second, "good@0s", "bad@0s", "bad@3s", "bad@6s", "bad@7.5s")
		if len(reports) != 1 || <-reports != "bad" {
			t.Error("want one report, of the bad key")
		}
	})
}

func TestDrainWorksUntilItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, j := newQueue(t, workqueue.Options[string]{Workers: 1, Failed: func(_ string, err error) { t.Errorf("reported %v", err) }})
		q.AddAt("later", j.start.Add(time.Second))
		for _, key := range []string{"a", "b", "c"} {
			q.Add(key)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 1500*time.Millisecond)
		defer cancel()
		q.Drain(ctx)
		if took := time.Since(j.start); took != 1500*time.Millisecond {
			t.Errorf("draining took %v", took)
		}
		q.Add("too late")
		j.want(t, time.Minute, "a@0s", "b@1s")
	})
}
