package callback_test

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

// memoryStore outlives the relays of a test, and counts their drops. Its targets are URLs.
type memoryStore struct {
	mu     sync.Mutex
	queues map[string][]callback.Notification
	drops  map[string]int
	// failingRemovals is how many calls of Remove fail first.
	failingRemovals int
}

func newMemoryStore(notifications ...callback.Notification) *memoryStore {
	s := &memoryStore{queues: map[string][]callback.Notification{}, drops: map[string]int{}}
	for i, n := range notifications {
		n.ID = strconv.Itoa(i)
		s.queues[n.URL] = append(s.queues[n.URL], n)
	}
	return s
}

func (s *memoryStore) Targets(context.Context) ([]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Keys(s.queues)), nil
}

func (s *memoryStore) Oldest(_ context.Context, target string) (callback.Notification, bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queues[target]) == 0 {
		return callback.Notification{}, false, nil
	}
	return s.queues[target][0], true, nil
}

func (s *memoryStore) Remove(_ context.Context, target, id string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.failingRemovals > 0 {
		s.failingRemovals--
		return errors.New("the disk is full")
	}
	s.queues[target] = slices.DeleteFunc(s.queues[target], func(n callback.Notification) bool { return n.ID == id })
	return nil
}

func (s *memoryStore) dropped() map[string]int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.drops)
}

func (s *memoryStore) runRelay(t *testing.T) (stop func()) {
	log, _ := test.NewNullLogger()
	relay := callback.NewRelay(callback.RelayOptions{Store: s, Calls: new(httpcall.Policy), Log: log, Dropped: func(reason string, n int) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.drops[reason] += n
	}})
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { relay.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func TestRelayOutlastsOutageAndRestart(t *testing.T) {
	var refusals atomic.Int32
	var recovered atomic.Bool
	got := make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if r.URL.Path == "/busy" && !recovered.Load() {
			w.WriteHeader([]int{408, 429, 500, 503}[refusals.Add(1)%4])
			return
		}
		got <- string(body)
	}))
	t.Cleanup(server.Close)
	store := newMemoryStore(
		callback.Notification{URL: server.URL + "/busy", Body: []byte("first"), Pause: time.Millisecond},
		callback.Notification{URL: server.URL + "/busy", Body: []byte("second")},
		callback.Notification{URL: server.URL + "/works", Body: []byte("other")},
	)
	stop := store.runRelay(t)
	await.True(t, "twenty attempts", func() bool { return refusals.Load() > 20 })
	if body := await.Receive(t, got); body != "other" {
		t.Fatalf("during the outage, got %s", body)
	}
	stop()
	server.CloseClientConnections()
	recovered.Store(true)
	store.runRelay(t)
	body := await.Receive(t, got)
	if body != "first" {
		t.Errorf("got %s before the first", body)
	}
	for body == "first" { // the attempt that the stop cut short may arrive too
		body = await.Receive(t, got)
	}
	if body != "second" || len(store.dropped()) != 0 {
		t.Errorf("got %s, and the drops %v", body, store.dropped())
	}
}

func TestRelayDropsOnlyWhatIsFinal(t *testing.T) {
	var limited atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status, _ := strconv.Atoi(strings.TrimPrefix(r.URL.Path, "/"))
		if status == http.StatusServiceUnavailable {
			limited.Add(1)
		}
		w.WriteHeader(status)
	}))
	t.Cleanup(server.Close)
	store := newMemoryStore(
		callback.Notification{URL: "nowhere"},
		callback.Notification{URL: server.URL + "/404"},
		callback.Notification{URL: server.URL + "/503", MaxAttempts: 3, Pause: time.Millisecond},
	)
	store.runRelay(t)
	await.Equal(t, map[string]int{"bad_url": 1, "refused": 2}, store.dropped)
	if limited.Load() != 3 {
		t.Errorf("%d attempts, of 3 that were asked for", limited.Load())
	}
}

func TestRelayHonoursRetryAfter(t *testing.T) {
	calls := make(chan time.Time, 100)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		calls <- time.Now()
		w.Header().Set("Retry-After", "1")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	t.Cleanup(server.Close)
	newMemoryStore(callback.Notification{URL: server.URL, Pause: time.Millisecond}).runRelay(t)
	first := await.Receive(t, calls)
	if pause := await.Receive(t, calls).Sub(first); pause < time.Second {
		t.Errorf("it paused for %v", pause)
	}
}

func TestRelayDoesNotRepeatWhileStoreIsFull(t *testing.T) {
	got := make(chan string, 100)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		got <- string(body)
	}))
	t.Cleanup(server.Close)
	store := newMemoryStore(callback.Notification{URL: server.URL, Body: []byte("1")}, callback.Notification{URL: server.URL, Body: []byte("2")})
	store.failingRemovals = 1
	store.runRelay(t)
	if both := await.Receive(t, got) + await.Receive(t, got); both != "12" {
		t.Errorf("got %s", both)
	}
}
