package produce

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/retry"
)

// The reasons for which a report is dropped, beside some of the outcomes.
const (
	ReasonNoJob   = "no_job"
	ReasonExpired = "expired"

	reasonNoMatch     = "no_match"
	reasonBadEvent    = "bad_event"
	reasonMissingFile = "missing_file"
	reasonCorruptFile = "corrupt_file"
	reasonTooOld      = "too_old"
	reasonDeleted     = "job_deleted"
)

var readers = sync.Pool{New: func() any { return new(pm.Reader) }}

// An Event is a record of an input topic: the name of a stored report, or a whole report.
type Event struct {
	Topic      string
	Partition  int32
	Offset     int64
	Key, Value []byte
	Time       time.Time
	// IsReplay says that only the job ReplayFor gets the event. If that is empty, none does.
	IsReplay  bool
	ReplayFor string
}

// A Share is one job's part of a batch: the events from the index First on.
type Share struct {
	Job   *Job
	First int
	// Done says that the job has finished with an event.
	Done func(i int)
	// Decline gives back the events from i on, to be offered again.
	Decline func(i int)
}

// A recipient is a job with the definition that it had when its batch began.
type recipient struct {
	Share
	spec *spec
}

// A route is the recipients that have one destination, and so share a record.
type route struct {
	recipients []recipient
	declined   bool // the rest of the batch
}

// An output is what one route gets of one event.
type output struct {
	route      *route
	recipients []recipient // those of the route that have the event in their share
	selected   []recipient // those of them whose filters were applied
	tooOld     int
	message    *Message // nil if there is nothing to send
}

// Distribute filters several reports at once, and queues their parts in order. When ctx ends, the input
// has withdrawn what is not done.
func (p *Producer) Distribute(ctx context.Context, events []Event, shares []Share) {
	routes := routesOf(shares)
	type work struct {
		index  int
		result chan []output
	}
	// The workers bound the reports that are in memory. They may get ahead of a slow one, since a
	// goroutine can wait for milliseconds behind a thread that has gone into librdkafka.
	workers, ahead := 2*runtime.GOMAXPROCS(0), 8*runtime.GOMAXPROCS(0)
	queue, inOrder := make(chan work, ahead), make(chan work, ahead)
	for range min(workers, len(events)) {
		go func() {
			for w := range queue {
				w.result <- p.outputsOf(ctx, events[w.index], w.index, routes)
			}
		}()
	}
	go func() {
		defer close(inOrder)
		defer close(queue)
		for i := range events {
			w := work{i, make(chan []output, 1)}
			inOrder <- w
			queue <- w
		}
	}()
	for w := range inOrder {
		for _, o := range <-w.result {
			if ctx.Err() == nil && !o.route.declined {
				p.send(ctx, events[w.index], w.index, o)
			}
		}
	}
}

func routesOf(shares []Share) map[destination]*route {
	routes := map[destination]*route{}
	for _, share := range shares {
		spec := share.Job.spec.Load()
		if routes[spec.destination()] == nil {
			routes[spec.destination()] = new(route)
		}
		r := routes[spec.destination()]
		r.recipients = append(r.recipients, recipient{share, spec})
	}
	return routes
}

// outputsOf reads an event's report, if any job wants it, and applies the filters.
func (p *Producer) outputsOf(ctx context.Context, e Event, index int, routes map[destination]*route) (outputs []output) {
	wanted := false
	for _, r := range routes {
		o := output{route: r}
		for _, to := range r.recipients {
			if index < to.First {
				continue
			}
			o.recipients = append(o.recipients, to)
			switch {
			case e.IsReplay && e.ReplayFor != to.Job.id:
			case to.spec.isTooOld(e.Time):
				o.tooOld++
			default:
				o.selected = append(o.selected, to)
				wanted = true
			}
		}
		outputs = append(outputs, o)
	}
	if !wanted {
		return outputs
	}

	reader := readers.Get().(*pm.Reader)
	defer readers.Put(reader)
	report, size := p.read(ctx, reader, e)
	if report == nil {
		return outputs
	}
	matched := false
	for i, o := range outputs {
		if len(o.selected) > 0 {
			outputs[i].message = p.filter(report, size, e.Key, o.selected)
			matched = matched || outputs[i].message != nil
		}
	}
	if !matched {
		p.opts.Dropped(reasonNoMatch, 1)
	}
	return outputs
}

// send queues an output. If its topic has no room, the route's jobs fall behind at this event.
func (p *Producer) send(ctx context.Context, e Event, index int, o output) {
	if o.message != nil {
		m := *o.message
		m.Announced = e.Time
		m.Wanted = func() bool {
			return ctx.Err() == nil && slices.ContainsFunc(o.selected, func(to recipient) bool { return to.isCurrent() && !to.spec.isTooOld(e.Time) })
		}
		m.Settled = func(outcome Outcome, cause error) { p.settle(ctx, e, index, o, outcome, cause) }
		o.countQueued(1)
		if !p.opts.Sender.Send(m) {
			o.countQueued(-1)
			o.route.declined = true
			for _, to := range o.route.recipients {
				to.Decline(max(index, to.First))
			}
			return
		}
	}
	if o.tooOld > 0 {
		p.opts.Dropped(reasonTooOld, o.tooOld)
	}
	if o.message == nil {
		o.finish(index)
	}
}

// isCurrent reports whether the job still exists, and still has this destination.
func (r recipient) isCurrent() bool {
	return !r.Job.ended.Load() && r.Job.spec.Load().destination() == r.spec.destination()
}

func (o output) countQueued(n int64) {
	for _, to := range o.selected {
		to.Job.queued.Add(n)
	}
}

// finish leaves out a job that has moved, which is about to be rewound to this event.
func (o output) finish(index int) {
	for _, to := range o.recipients {
		if to.isCurrent() {
			to.Done(index)
		}
	}
}

func (p *Producer) settle(ctx context.Context, e Event, index int, o output, outcome Outcome, cause error) {
	defer o.countQueued(-1)
	switch {
	case outcome != Unwanted:
		if !p.record(ctx, e, o.message, o.selected, outcome, cause) {
			return
		}
	case ctx.Err() != nil:
		return
	default:
		for _, to := range o.selected {
			if to.isCurrent() {
				p.opts.Dropped(reasonTooOld, 1)
			}
		}
	}
	o.finish(index)
}

// record counts what became of a message, and writes the dead letters of one that was refused. It returns
// false if ctx ended first.
func (p *Producer) record(ctx context.Context, e Event, m *Message, recipients []recipient, outcome Outcome, cause error) bool {
	for _, to := range recipients {
		switch {
		case outcome == Delivered && !m.EndMarker:
			to.Job.sent.Add(1)
			to.Job.sentBytes.Add(int64(len(m.Value)))
		case outcome == TooLarge:
			refusal := Refusal{JobID: to.Job.id, TypeID: to.spec.typeID, Event: e, Reason: outcome, Cause: cause}
			err := retry.Persist(ctx, outagePause, func() error { return p.opts.DeadLetter(ctx, refusal) }, func(err error) {
				p.opts.Log.WithError(err).WithField("job", to.Job.id).Warn("cannot write a dead letter; retrying")
			})
			if err != nil {
				return false
			}
		}
	}
	if outcome != Delivered {
		p.opts.Dropped(string(outcome), 1)
	}
	return true
}
