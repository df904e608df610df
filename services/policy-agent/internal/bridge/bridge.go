// Package bridge serves the agent's APIs over DMaaP: it polls one topic for requests, hands each to
// the API inside this process, and publishes the response on another.
package bridge

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// idlePause keeps a router that does not hold polls open from being asked in a tight loop.
	idlePause = 200 * time.Millisecond
	// maxPause is the longest pause between attempts while the router fails.
	maxPause = 5 * time.Second
	// finishGrace is how long requests already taken from the router may go on after a stop.
	finishGrace = 5 * time.Second
)

// A Bridge does nothing until it has topics.
type Bridge struct {
	api     http.Handler
	client  dmaap.Client
	log     logrus.FieldLogger
	dropped func(reason string, n int)

	mu      sync.Mutex
	topics  topics
	restart context.CancelFunc
}

type topics struct{ requests, responses string }

// New returns a bridge to the API, on which [Bridge.Run] must be called.
func New(api http.Handler, calls *httpcall.Policy, tokenFile string, log logrus.FieldLogger, dropped func(string, int)) *Bridge {
	b := &Bridge{api: api, client: dmaap.NewClientUnder(calls), log: log, dropped: dropped, restart: func() {}}
	b.client.TokenFile = tokenFile
	return b
}

// SetTopics sets the URLs to poll and to publish to. Empty ones turn the bridge off.
func (b *Bridge) SetTopics(requests, responses string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if t := (topics{requests, responses}); t != b.topics {
		b.topics = t
		b.restart()
	}
}

// Run serves until ctx ends.
func (b *Bridge) Run(ctx context.Context) {
	defer b.client.Close()
	for ctx.Err() == nil {
		current, cancel := context.WithCancel(ctx)
		b.mu.Lock()
		t := b.topics
		b.restart = cancel
		b.mu.Unlock()
		if t.requests != "" {
			b.poll(current, t)
		}
		<-current.Done()
	}
}

func (b *Bridge) poll(ctx context.Context, t topics) {
	pause := retry.Backoff{Min: idlePause, Max: maxPause}
	var failures retry.Streak
	for ctx.Err() == nil {
		records, err := b.client.Poll(ctx, t.requests)
		if failures.Record(err) && ctx.Err() == nil {
			b.log.WithError(err).Warn("cannot poll DMaaP for requests; retrying")
		}
		if err == nil {
			pause.Reset()
		}
		if len(records) == 0 {
			wake.Sleep(ctx, max(pause.Next(), httpcall.RetryAfter(err)), nil)
		} else {
			b.serve(ctx, t.responses, records)
		}
	}
}

// serve answers requests one by one, since a client may rely on their order. The router will not
// hand them out again, so a stop leaves some time to finish.
func (b *Bridge) serve(stopping context.Context, responses string, records [][]byte) {
	ctx, cancel := grace.Extend(stopping, finishGrace)
	defer cancel()
	for i, record := range records {
		if ctx.Err() != nil {
			b.dropped("shutdown", len(records)-i)
			return
		}
		if reply, forUs := b.answer(ctx, record); forUs {
			b.publish(ctx, responses, reply)
		} else {
			b.dropped("other_target", 1)
		}
	}
}

// publish waits out a router that is down, and so takes no more requests meanwhile.
func (b *Bridge) publish(ctx context.Context, url string, reply response) {
	log := b.log.WithField("request_id", reply.RequestID)
	pause := retry.Backoff{Min: idlePause, Max: maxPause}
	var failures retry.Streak
	for {
		err := b.client.Publish(ctx, url, reply)
		if err == nil {
			return
		}
		if status := httpcall.Status(err); status == http.StatusBadRequest || status == http.StatusRequestEntityTooLarge {
			log.WithError(err).Warn("the router refused a DMaaP response, which is dropped")
			b.dropped("response_refused", 1)
			return
		}
		if failures.Record(err) {
			log.WithError(err).Warn("cannot publish a DMaaP response; retrying")
		}
		if !wake.Sleep(ctx, max(pause.Next(), httpcall.RetryAfter(err)), nil) {
			b.dropped("shutdown", 1)
			return
		}
	}
}
