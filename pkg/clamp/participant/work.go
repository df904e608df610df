package participant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	// maxWorkers is how many elements change at once. The others wait their turn.
	maxWorkers = 256
	// stopGrace lets the work in hand be finished at a stop, so that it is not repeated.
	stopGrace = 10 * time.Second
)

var (
	errCalledOff = errors.New("the order was called off")
	storeBackoff = retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}
)

// workers runs one goroutine for each element that has something to do.
type workers struct {
	work     func(stopping context.Context, k key, j *job) (more bool)
	stopping context.Context
	stop     context.CancelFunc
	slots    chan struct{}
	running  sync.WaitGroup

	mu   sync.Mutex
	jobs map[key]*job
}

type job struct {
	woken   bool        // an order has come since the record was read
	target  clamp.State // of that order
	rising  clamp.State // where the step in progress leads, if it leads up
	callOff context.CancelCauseFunc
}

func (w *workers) init(work func(context.Context, key, *job) bool) {
	w.work, w.slots, w.jobs = work, make(chan struct{}, maxWorkers), map[key]*job{}
	w.stopping, w.stop = context.WithCancel(context.Background())
}

// wake has an element's record looked at. A step up beyond the target is called off.
func (w *workers) wake(k key, target clamp.State) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if j := w.jobs[k]; j != nil {
		j.woken, j.target = true, target
		j.check()
	} else if w.stopping.Err() == nil {
		j = &job{}
		w.jobs[k] = j
		w.running.Go(func() { w.run(k, j) })
	}
}

func (j *job) check() {
	if j.woken && level(j.rising) > level(j.target) {
		j.callOff(errCalledOff)
	}
}

// rise announces a step up, and how to call it off.
func (w *workers) rise(j *job, to clamp.State, callOff context.CancelCauseFunc) {
	w.mu.Lock()
	defer w.mu.Unlock()
	j.rising, j.callOff = to, callOff
	j.check()
}

func (w *workers) run(k key, j *job) {
	w.slots <- struct{}{}
	defer func() { <-w.slots }()
	for more := true; more; {
		more = w.stopping.Err() == nil && w.work(w.stopping, k, j)
		w.mu.Lock()
		more = more || j.woken
		if !more {
			delete(w.jobs, k)
		}
		*j = job{}
		w.mu.Unlock()
	}
}

// runElements takes up what the last process left unfinished, and at the stop waits for the workers.
func (p *Participant) runElements(ctx context.Context) {
	_ = retry.Do(ctx, storeBackoff, func() error { // it fails only at the stop
		return p.store.each(ctx, func(r *record) {
			if r.Busy {
				p.workers.wake(r.key(), clamp.Running) // the highest target calls nothing off
			}
		}, "")
	})
	<-ctx.Done()
	p.workers.mu.Lock()
	p.workers.stop()
	p.workers.mu.Unlock()
	p.workers.running.Wait()
}

// work makes an element's next step, and reports whether another may follow.
func (p *Participant) work(stopping context.Context, k key, j *job) (more bool) {
	var r *record
	err := retry.Do(stopping, storeBackoff, func() (err error) { r, err = p.store.element(stopping, k); return err })
	if err != nil || r == nil || !r.Busy {
		return false
	}
	from, to, moving := r.step()
	var failure error
	if moving {
		ctx, cancel := context.WithCancelCause(context.WithoutCancel(stopping))
		defer cancel(nil)
		defer context.AfterFunc(stopping, func() { time.AfterFunc(stopGrace, func() { cancel(nil) }) })()
		if level(to) > level(from) {
			p.workers.rise(j, to, cancel)
		}
		e := r.element(from, to)
		e.p, e.done, e.stopping = p, r.Done, stopping
		failure = p.change(ctx, e, r.Started)
		if failure != nil && (ctx.Err() != nil || stopping.Err() != nil) {
			return true // called off, or left for the next process
		}
	}
	err = p.update(stopping, k, func(tx storeTx, now *record) error {
		if !now.Busy {
			return nil
		}
		if moving && failure == nil {
			now.moved(from, to)
		}
		_, next, further := now.step()
		more = true
		switch {
		case failure != nil && next == to:
			now.ErrorDetails = cmp.Or(failure.Error(), "failed")
		case further:
			return tx.put(now)
		case now.Next != nil:
			return tx.put(now.Next)
		}
		more, now.Busy = false, false
		if now.Reach == 0 {
			return cmp.Or(tx.remove(k), tx.send(p.ack(now)))
		}
		return cmp.Or(tx.put(now), tx.send(p.ack(now)))
	})
	return more && err == nil
}

// change calls the handler.
func (p *Participant) change(ctx context.Context, e *Element, started time.Time) (err error) {
	if e.From == clamp.Uninitialised {
		select {
		case <-time.After(time.Until(started.Add(time.Duration(count(e.Properties, "startDelay")) * time.Millisecond))):
		case <-ctx.Done():
			return ctx.Err()
		case <-e.stopping.Done():
			return e.stopping.Err()
		}
	}
	log := p.log.WithFields(logrus.Fields{"loop": e.Loop.String(), "element": e.ID, "from": e.From, "to": e.To})
	began := time.Now()
	defer func() {
		if v := recover(); v != nil {
			log.Errorf("the handler panicked: %v\n%s", v, debug.Stack())
			err = fmt.Errorf("the participant's handler panicked: %v", v)
		}
		p.executed(began)
		if err != nil && ctx.Err() == nil {
			log.WithError(err).Warn("an element did not change")
		} else if err == nil {
			log.Debug("an element changed")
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
	err := try()
	if err != nil {
		p.log.WithError(err).WithField("element", k.id).Warn("cannot store an element's progress; trying again")
		err = retry.Do(stopping, storeBackoff, try)
	}
	return err
}
