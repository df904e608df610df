// Package callback posts notifications to URLs that clients have registered. Posts to one URL keep
// their order, and a slow or dead target delays no other. Start with [NewSender].
package callback

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	timeout      = 10 * time.Second
	attempts     = 4
	maxPerTarget = 20_000 // waiting posts; past it the oldest is dropped
	maxTargets   = 20_000 // URLs with waiting posts
)

// A Sender queues posts in memory and sends them in the background.
type Sender struct {
	client  *httpcall.Client
	log     logrus.FieldLogger
	dropped func(reason string, n int)
	cancel  context.CancelFunc
	ctx     context.Context
	wg      sync.WaitGroup

	mu      sync.Mutex
	closed  bool
	waiting map[string][][]byte // by URL; an entry exists while a goroutine serves it
}

// NewSender returns a Sender that reports each post it gives up on to dropped, as "bad_url",
// "queue_full", "refused", "no_answer" or "shutdown".
func NewSender(log logrus.FieldLogger, dropped func(reason string, n int)) *Sender {
	s := &Sender{client: httpcall.New(timeout), log: log, dropped: dropped, waiting: map[string][][]byte{}}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Post queues a JSON body for the URL and returns at once.
func (s *Sender) Post(url string, body []byte) {
	if httpcall.CheckURL(url) != nil {
		s.dropped("bad_url", 1)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	queue, served := s.waiting[url]
	switch {
	case s.closed:
		s.dropped("shutdown", 1)
		return
	case !served && len(s.waiting) >= maxTargets:
		s.dropped("queue_full", 1)
		return
	case !served:
		s.wg.Go(func() { s.serve(url) })
	case len(queue) >= maxPerTarget:
		s.dropped("queue_full", 1)
		queue = queue[1:]
	}
	s.waiting[url] = append(queue, body)
}

// Drain sends what is waiting until ctx ends, drops the rest, and closes the Sender.
func (s *Sender) Drain(ctx context.Context) {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	defer context.AfterFunc(ctx, s.cancel)()
	s.wg.Wait()
	s.cancel()
	s.client.Close()
}

func (s *Sender) serve(url string) {
	for {
		body, ok := s.next(url)
		if !ok {
			return
		}
		if reason, err := s.send(url, body); err != nil {
			s.dropped(reason, 1)
			s.log.WithError(err).WithField("url", httpcall.Redact(url)).Warn("notification dropped")
		}
	}
}

func (s *Sender) next(url string) ([]byte, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	queue := s.waiting[url]
	if len(queue) > 0 && s.ctx.Err() == nil {
		s.waiting[url] = queue[1:]
		return queue[0], true
	}
	if len(queue) > 0 {
		s.dropped("shutdown", len(queue))
	}
	delete(s.waiting, url)
	return nil, false
}

func (s *Sender) send(url string, body []byte) (reason string, err error) {
	pause := retry.Backoff{Min: 250 * time.Millisecond, Max: 2 * time.Second}
	for attempt := 1; ; attempt++ {
		_, err := s.client.Do(s.ctx, http.MethodPost, url, body)
		status := httpcall.Status(err)
		switch {
		case err == nil:
			return "", nil
		case status != 0 && (attempt == attempts || status < 500 && status != http.StatusTooManyRequests):
			return "refused", err
		case attempt == attempts:
			return "no_answer", err
		case !pause.Wait(s.ctx, nil):
			return "shutdown", err
		}
	}
}
