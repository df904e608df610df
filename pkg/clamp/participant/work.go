package participant

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// maxWorkers is how many elements change at once. The others wait in the queue.
	maxWorkers = 256
	// stopGrace lets the steps in progress be finished at a stop, so that they are not repeated.
	stopGrace = 10 * time.Second
)

// activeSteps lets an order cancel a step up that would take its element beyond the ordered state.
type activeSteps struct {
	mu    sync.Mutex
	steps map[key]*activeStep
}

type activeStep struct {
	cancel  context.CancelFunc
	upTo    clamp.State // where the step leads, if it leads up
	ordered clamp.State // by an order that has come since the step began
}

// begin is called before the element's record is read, so that no order can fall between the two.
func (a *activeSteps) begin(k key, cancel context.CancelFunc) (end func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.steps[k] = &activeStep{cancel: cancel}
	return func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		delete(a.steps, k)
	}
}

// update changes what is known of an element's step, if it has one, and cancels one that is unwanted.
func (a *activeSteps) update(k key, change func(*activeStep)) {
	a.mu.Lock()
	defer a.mu.Unlock()
	s := a.steps[k]
	if s == nil {
		return
	}
	change(s)
	if s.ordered != "" && level(s.upTo) > level(s.ordered) {
		s.cancel()
	}
}

// schedule has an element carry out the order that was just stored.
func (p *Participant) schedule(r *record) {
	p.active.update(r.key(), func(s *activeStep) { s.ordered = r.Target })
	p.queue.Add(r.key())
}

// runElements resumes what the last process left unfinished, and at the stop waits for the workers.
func (p *Participant) runElements(ctx context.Context) {
	_ = p.persist(ctx, "read the unfinished elements", func() error { // it fails only at the stop
		return p.store.each(ctx, func(r *record) {
			if r.Busy {
				p.queue.Add(r.key())
			}
		}, "")
	})
	<-ctx.Done()
	p.queue.Stop()
}

// work makes an element's next step. It fails only if the participant is stopping.
func (p *Participant) work(stopping context.Context, k key) error {
	ctx, cancel := grace.Extend(stopping, stopGrace)
	defer cancel()
	defer p.active.begin(k, cancel)()

	var r *record
	err := p.persist(stopping, "read the element "+k.id, func() (err error) {
		r, err = p.store.element(stopping, k)
		return err
	})
	if err != nil || r == nil || !r.Busy {
		return err
	}
	from, to, moving := r.step()
	var failure error
	if moving {
		if level(to) > level(from) {
			p.active.update(k, func(s *activeStep) { s.upTo = to })
		}
		e := r.element(from, to)
		e.p = p
		e.done = r.Done
		e.stopping = stopping
		failure = p.change(ctx, e, r.Started)
		// The order that cancelled the step has queued the element again. After a stop, the next process does.
		if failure != nil && (ctx.Err() != nil || stopping.Err() != nil) {
			return nil
		}
	}

	var hasMore bool
	err = p.update(stopping, k, func(tx storeTx, current *record) (err error) {
		if !current.Busy {
			return nil
		}
		if moving && failure == nil {
			current.moved(from, to)
		}
		hasMore, err = p.storeOutcome(tx, current, to, failure)
		return err
	})
	if hasMore {
		p.queue.Add(k)
	}
	return err
}

// storeOutcome stores an element after a step, and acknowledges its order unless there is more to do.
func (p *Participant) storeOutcome(tx storeTx, r *record, stepTo clamp.State, failure error) (hasMore bool, err error) {
	_, next, further := r.step()
	switch {
	case failure != nil && next == stepTo: // the failure of a step that is no longer wanted does not count
		r.ErrorDetails = cmp.Or(failure.Error(), "failed")
	case further:
		return true, tx.put(r)
	case r.Next != nil:
		return true, tx.put(r.Next)
	}
	r.Busy = false
	if r.Reach == 0 {
		err = tx.remove(r.key())
	} else {
		err = tx.put(r)
	}
	if err != nil {
		return false, err
	}
	return false, tx.send(p.ack(r))
}

// change calls the handler.
func (p *Participant) change(ctx context.Context, e *Element, started time.Time) (err error) {
	if e.From == clamp.Uninitialised {
		delay := time.Duration(wholeNumber(e.Properties, "startDelay")) * time.Millisecond
		wake.Sleep(ctx, time.Until(started.Add(delay)), e.stopping.Done())
		if err := e.interrupted(ctx); err != nil {
			return err
		}
	}
	log := p.log.WithFields(logrus.Fields{"loop": e.Loop.String(), "element": e.ID, "from": e.From, "to": e.To})
	began := time.Now()
	defer func() {
		if v := recover(); v != nil {
			log.Errorf("the handler panicked: %v\n%s", v, debug.Stack())
			err = fmt.Errorf("the participant's handler panicked: %v", v)
		}
		p.countExecution(began)
		if err == nil {
			log.Debug("element changed its state")
		} else if ctx.Err() == nil {
			log.WithError(err).Warn("cannot change the element's state; trying again when the runtime repeats the order")
		}
	}()
	return p.handler.Change(ctx, e)
}

// update changes a record, if it still exists. It outlasts an outage of the database, since giving up
// would mean doing the work again, and is tried once even during the stop.
func (p *Participant) update(stopping context.Context, k key, change func(storeTx, *record) error) error {
	try := func() error {
		return p.store.write(context.WithoutCancel(stopping), func(tx storeTx) error {
			r, err := tx.element(k)
			if err != nil || r == nil {
				return err
			}
			return change(tx, r)
		})
	}
	return p.persist(stopping, "store the progress of the element "+k.id, try)
}

// persist repeats an access to the store until it succeeds or ctx ends. what names it in the log.
func (p *Participant) persist(ctx context.Context, what string, try func() error) error {
	return retry.Persist(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}, try, func(err error) {
		p.log.WithError(err).Warn("cannot " + what + "; retrying")
	})
}
