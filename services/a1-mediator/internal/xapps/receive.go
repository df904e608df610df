package xapps

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"sync"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/sync/errgroup"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

const (
	// Reports are spread over workers by policy, which keeps each policy's in order.
	reportWorkers = 32
	reportQueue   = 64
	// maxRequests bounds the policy queries in progress, and apart from them the A1-EI requests.
	maxRequests = 1024
	// replyTimeout is how long an xApp that has stopped reading may keep a request in progress.
	replyTimeout = 30 * time.Second
)

// ICS is the Information Coordination Service.
type ICS interface {
	Types(ctx context.Context) ([]byte, error)
	PutJob(ctx context.Context, id string, job []byte) error
}

func newReceiver(l *Link, ics ICS) *receiver {
	r := &receiver{Link: l, ics: ics, log: l.daemon.Log, dropped: l.daemon.Drops("from_xapps"), seed: maphash.MakeSeed()}
	r.recovered = make(chan struct{})
	r.queries.SetLimit(maxRequests)
	r.enrichment.SetLimit(maxRequests)
	return r
}

type receiver struct {
	*Link
	ics     ICS
	log     logrus.FieldLogger
	dropped func(reason string, n int)
	// recovered is closed once the mediator has read its store, and may be used.
	recovered chan struct{}

	seed                           maphash.Seed
	reports                        [reportWorkers]chan report
	reporting, queries, enrichment errgroup.Group
	// markedQueries has the origin of each query in progress that wants markers, since such a one is repeated
	// while the store is down.
	markedQueries sync.Map
}

type report struct {
	a1.PolicyResponse
	from origin
}

// start receives at once, although a worker would wait for the store. An xApp whose query is not accepted
// takes this for a mediator without markers that has no policies, and becomes ready.
func (r *receiver) start() {
	receiving, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.run(receiving) })
	stop := func() {
		cancel()
		running.Wait()
	}
	r.daemon.Go("xApp messages", func(ctx context.Context) {
		close(r.recovered)
		<-ctx.Done()
		stop()
	})
	r.daemon.Defer("xApp messages", func(context.Context) error { // the worker may never have started
		stop()
		return nil
	})
}

// awaitRecovery reports false if ctx ended before the mediator could be used.
func (r *receiver) awaitRecovery(ctx context.Context) bool {
	select {
	case <-r.recovered:
	case <-ctx.Done():
	}
	return wake.Closed(r.recovered)
}

func (r *receiver) run(ctx context.Context) {
	for i := range r.reports {
		r.reports[i] = make(chan report, reportQueue)
		r.reporting.Go(func() error {
			for report := range r.reports[i] {
				r.store(ctx, report)
			}
			return nil
		})
	}
	var m rmr.Message
	for ctx.Err() == nil && r.node.Receive(ctx, &m) == nil {
		r.handle(ctx, &m)
	}
	for _, queue := range r.reports {
		close(queue)
	}
	for _, group := range []*errgroup.Group{&r.reporting, &r.queries, &r.enrichment} {
		_ = group.Wait() // failures are counted, not returned
	}
}

func (r *receiver) handle(ctx context.Context, m *rmr.Message) {
	switch m.Type {
	case rmr.TypeA1PolicyResponse:
		response, err := a1.ParsePolicyResponse(m.Payload)
		if err != nil {
			r.drop(m.Type, m.Src, &dropError{"bad_message", err})
			return
		}
		// A full queue makes this wait, and RMR then pushes back on the xApps.
		r.reports[maphash.Comparable(r.seed, response.InstanceID)%reportWorkers] <- report{response, originOf(m)}
	case rmr.TypeA1PolicyQuery:
		r.spawn(ctx, &r.queries, m, r.answerPolicyQuery)
	case rmr.TypeA1EIQuery:
		r.spawn(ctx, &r.enrichment, m, r.answerTypeQuery)
	case rmr.TypeA1EICreateJob:
		r.spawn(ctx, &r.enrichment, m, r.createJob)
	default:
		r.drop(m.Type, m.Src, &dropError{"unknown_type", errors.New("the mediator does not handle this message type")})
	}
}

// spawn answers a request apart from the receiving loop, which nothing slow may hold up.
func (r *receiver) spawn(ctx context.Context, group *errgroup.Group, m *rmr.Message, answer func(context.Context, *rmr.Message) error) {
	request := m.Clone()
	started := group.TryGo(func() error {
		r.drop(request.Type, request.Src, answer(ctx, request))
		return nil
	})
	if !started {
		r.drop(m.Type, m.Src, &dropError{"too_many_requests", fmt.Errorf("%d requests are already in progress", maxRequests)})
	}
}

func (r *receiver) store(ctx context.Context, report report) {
	if !r.awaitRecovery(ctx) {
		r.dropped("store_failed", 1)
		return
	}
	err := retryWhileStoreIsDown(ctx, func() error {
		return r.mediator.Report(context.WithoutCancel(ctx), report.PolicyResponse, report.from.name)
	})
	r.drop(rmr.TypeA1PolicyResponse, report.from.name, err)
	r.askers.noteReport(report.PolicyResponse, report.from)
	if p := r.peers.senderOf(report.TypeID, report.from); p != nil {
		if s := p.current.Load(); s != nil {
			s.noteReport(report.PolicyResponse, report.from)
		}
	}
}

func (l *Link) reply(ctx context.Context, request *rmr.Message, t rmr.Type, payload []byte) error {
	ctx, cancel := stall.WithTimeout(ctx, replyTimeout)
	defer cancel()
	return l.node.Reply(ctx, request, t, payload)
}

// retryWhileStoreIsDown waits out a failure of the store, since an xApp neither reports nor asks again.
func retryWhileStoreIsDown(ctx context.Context, try func() error) error {
	pause := retry.Backoff{Min: 50 * time.Millisecond, Max: time.Second}
	for {
		err := try()
		if !errors.Is(err, sdl.ErrUnavailable) || !pause.Wait(ctx, nil) {
			return err
		}
	}
}

// A dropError is an error with the reason under which it is counted.
type dropError struct {
	reason string
	error
}

// drop counts and logs a message that could not be handled. It does nothing if err is nil.
func (r *receiver) drop(t rmr.Type, from string, err error) {
	if err == nil {
		return
	}
	reason := "xapp_unreachable"
	if refused, ok := errors.AsType[*dropError](err); ok {
		reason = refused.reason
	}
	switch {
	case errors.Is(err, policy.ErrNotFound):
		reason = "not_found"
	case errors.Is(err, policy.ErrInvalid):
		reason = "bad_message"
	case errors.Is(err, sdl.ErrUnavailable):
		reason = "store_failed"
	}
	r.dropped(reason, 1)
	r.log.WithError(err).WithFields(logrus.Fields{"type": t.String(), "from": from, "reason": reason}).Warn("dropped a message from an xApp")
}
