// Package callback posts notifications to URLs that clients have registered. Posts to one URL keep
// their order, and a slow or dead target delays no other.
//
// A daemon that promises its notifications stores them, and has a [Relay] post them. A [Sender] keeps them
// in memory and tries only a few times, which suits simulators, whose state is in memory too.
package callback

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	timeout      = 10 * time.Second
	usualRetries = 3
	maxPerTarget = 20_000 // waiting posts; past it the oldest is dropped
	maxTargets   = 20_000 // URLs with waiting posts
)

// Retries says how a post is repeated after no answer, a 408, a 429 or a 5xx.
type Retries struct {
	// Count is how many attempts may follow the first.
	Count int
	// Pause is the time between attempts. With 0 it doubles from 250 ms to 2 s.
	Pause time.Duration
	// Wanted, if set, ends the attempts by returning false.
	Wanted func() bool
}

type post struct {
	body []byte
	Retries
}

// A Sender queues posts in memory and sends them in the background.
type Sender struct {
	client  *httpcall.Client
	log     logrus.FieldLogger
	dropped func(reason string, n int)
	cancel  context.CancelFunc
	ctx     context.Context
	wg      sync.WaitGroup
	closing chan struct{}

	mu      sync.Mutex
	closed  bool
	waiting map[string][]post // by URL; an entry exists while a goroutine serves it
}

// NewSender returns a Sender that reports each post it gives up on to dropped, as "bad_url",
// "queue_full", "refused", "no_answer" or "shutdown".
func NewSender(calls *httpcall.Policy, log logrus.FieldLogger, dropped func(reason string, n int)) *Sender {
	s := &Sender{client: calls.New(timeout), log: log, dropped: dropped, closing: make(chan struct{}), waiting: map[string][]post{}}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// Post queues a JSON body for the URL and returns at once.
func (s *Sender) Post(url string, body []byte) { s.PostWith(url, body, Retries{Count: usualRetries}) }

// PostWith is [Sender.Post] for a client that has chosen its retries.
func (s *Sender) PostWith(url string, body []byte, retries Retries) {
	if s.client.Policy().Check(url) != nil {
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
	s.waiting[url] = append(queue, post{body, retries})
}

// Drain sends what is waiting until ctx ends, drops the rest, and closes the Sender.
func (s *Sender) Drain(ctx context.Context) {
	s.mu.Lock()
	if !s.closed {
		s.closed = true
		close(s.closing)
	}
	s.mu.Unlock()
	defer context.AfterFunc(ctx, s.cancel)()
	s.wg.Wait()
	s.cancel()
	s.client.Close()
}

func (s *Sender) serve(url string) {
	for {
		p, ok := s.next(url)
		if !ok {
			return
		}
		if reason, err := s.send(url, p); err != nil {
			s.dropped(reason, 1)
			s.log.WithError(err).WithField("url", httpcall.Redact(url)).Warn("notification dropped")
		}
	}
}

func (s *Sender) next(url string) (post, bool) {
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
	return post{}, false
}

func (s *Sender) send(url string, p post) (reason string, err error) {
	backoff := retry.Backoff{Min: firstPause, Max: 2 * time.Second}
	pause := backoff.Next
	var cutShort <-chan struct{}
	if p.Pause > 0 {
		pause = func() time.Duration { return p.Pause }
		cutShort = s.closing // a long pause must not hold up a stop
	}
	for retried := 0; ; retried++ {
		_, err := s.client.Do(s.ctx, http.MethodPost, url, p.body)
		switch {
		case err == nil:
			return "", nil
		case retried >= p.Count, !httpcall.Temporary(err):
			return dropReason(err), err
		case !wake.Sleep(s.ctx, pause(), cutShort):
			return "shutdown", err
		case p.Wanted != nil && !p.Wanted():
			return dropReason(err), err
		}
		if wake.Closed(cutShort) {
			p.Count = 0 // one last attempt
		}
	}
}
