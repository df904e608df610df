package push

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

const (
	// answerTimeout is how long a process may take to read a table and answer.
	answerTimeout = 5 * time.Second
	// checkInterval is how often a process that has the table is looked for, so that one that has
	// ended is not shown as up to date, nor kept for ever.
	checkInterval = 5 * time.Second
)

// A worker brings tables to one process, the latest only, and one at a time.
type worker struct {
	cancel  context.CancelFunc
	wake    wake.Signal
	answers chan rmr.TableState
	// lastAddr is where the process was last reached. Only the worker's goroutine uses it.
	lastAddr string

	// These are guarded by the pusher's lock.
	delivery registry.Delivery
	tableID  string // what delivery is about
}

func succeeded(o registry.Outcome) bool { return o == registry.Accepted || o == registry.Sent }

// startWorker needs p.mu.
func (p *Pusher) startWorker() *worker {
	ctx, cancel := context.WithCancel(p.ctx)
	w := &worker{cancel: cancel, wake: wake.New(), answers: make(chan rmr.TableState, 8)}
	p.running.Go(func() { p.runWorker(ctx, w) })
	return w
}

// assign needs the pusher's lock. A process that is failing stays so, and is not waited for, until
// it asks anew or takes a table.
func (w *worker) assign(process registry.Process, tableID string) {
	isNewProcess := process != w.delivery.Process
	if !isNewProcess && tableID == w.tableID {
		return
	}
	if isNewProcess || succeeded(w.delivery.Outcome) {
		w.delivery = registry.Delivery{Process: process, Outcome: registry.Pending, At: time.Now().UTC()}
	}
	w.tableID = tableID
	w.wake.Raise()
}

func (w *worker) takeAnswer(state rmr.TableState) {
	select {
	case w.answers <- state:
	default: // answers that nothing waits for; the next push clears them away
	}
}

func (p *Pusher) runWorker(ctx context.Context, w *worker) {
	pause := retry.Backoff{Min: 100 * time.Millisecond, Max: checkInterval}
	for ctx.Err() == nil {
		p.mu.Lock()
		before, table := w.delivery, p.current
		p.mu.Unlock()

		outcome, err := p.attempt(ctx, w, before, table)
		if ctx.Err() != nil {
			return
		}
		p.record(w, before.Process, table.id, outcome, err)
		if succeeded(outcome) {
			pause.Reset()
			wake.Sleep(ctx, checkInterval, w.wake)
		} else {
			pause.Wait(ctx, w.wake)
		}
	}
}

// attempt sends the table, or if the process has it only makes sure that it is still there.
func (p *Pusher) attempt(ctx context.Context, w *worker, d registry.Delivery, table formattedTable) (registry.Outcome, error) {
	if err := p.connect(ctx, w, d.Process); err != nil {
		return registry.Unreachable, err
	}
	if succeeded(d.Outcome) {
		return d.Outcome, nil
	}
	if table.err != nil {
		return registry.Unreachable, table.err
	}
	for len(w.answers) > 0 {
		<-w.answers
	}
	ctx, cancel := stall.WithTimeout(ctx, answerTimeout)
	defer cancel()
	if err := p.node.PushFormatted(ctx, w.lastAddr, table.text); err != nil {
		return registry.Unreachable, err
	}
	if d.Unasked {
		return registry.Sent, nil
	}
	for sections := table.sections; sections > 0; {
		select {
		case answer := <-w.answers:
			if answer.ID != table.id {
				continue
			}
			sections--
			if answer.Refusal != "" {
				return registry.Refused, errors.New(answer.Refusal)
			}
		case <-ctx.Done():
			return registry.NoAnswer, fmt.Errorf("no answer within %v", answerTimeout)
		}
	}
	return registry.Accepted, nil
}

// connect connects to the control port. The IP address goes first, because a process's name is by
// default a host name that nobody else can look up, or that its replicas share.
func (p *Pusher) connect(ctx context.Context, w *worker, process registry.Process) (err error) {
	addrs := []string{process.ControlIP, process.Control}
	if w.lastAddr == process.Control {
		addrs[0], addrs[1] = addrs[1], addrs[0]
	}
	for _, addr := range addrs {
		if addr == "" {
			continue
		}
		if _, err = p.node.Wormhole(ctx, addr); err == nil {
			w.lastAddr = addr
			break
		}
	}
	return err
}

func (p *Pusher) record(w *worker, process registry.Process, tableID string, outcome registry.Outcome, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case process != w.delivery.Process:
		return
	case succeeded(outcome) && tableID != w.tableID: // a newer table is already waiting
		outcome = registry.Pending
	}
	if outcome == w.delivery.Outcome {
		return
	}
	w.delivery = registry.Delivery{Process: process, Outcome: outcome, At: time.Now().UTC()}
	if err != nil {
		w.delivery.Detail = err.Error()
		log := p.log.WithError(err).WithField("process", process.Addr)
		if outcome == registry.Unreachable { // which is how every process ends
			log.Info("cannot reach an RMR process with its route table; retrying")
		} else {
			log.Warn("an RMR process has not accepted its route table; retrying")
		}
	}
	p.notifyProgress()
}
