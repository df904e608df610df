package push

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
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

// A lane brings tables to one process, the latest only, and one at a time.
type lane struct {
	end     context.CancelFunc
	wake    wake.Signal
	answers chan rmr.TableState
	// lastAddr is where the process was last reached. Only the lane's goroutine uses it.
	lastAddr string

	// These are guarded by the pusher's lock.
	delivery registry.Delivery
	tableID  string // what delivery is about
}

func succeeded(o registry.Outcome) bool { return o == registry.Accepted || o == registry.Sent }

// newLane needs p.mu.
func (p *Pusher) newLane() *lane {
	ctx, end := context.WithCancel(p.life)
	l := &lane{end: end, wake: wake.New(), answers: make(chan rmr.TableState, 8)}
	p.running.Go(func() { p.drive(ctx, l) })
	return l
}

// assign needs the pusher's lock. A process that is failing stays so, and is not waited for, until
// it asks anew or takes a table.
func (l *lane) assign(process registry.Process, tableID string) {
	fresh := process != l.delivery.Process
	if !fresh && tableID == l.tableID {
		return
	}
	if fresh || succeeded(l.delivery.Outcome) {
		l.delivery = registry.Delivery{Process: process, Outcome: registry.Pending, At: time.Now().UTC()}
	}
	l.tableID = tableID
	l.wake.Raise()
}

func (l *lane) hear(state rmr.TableState) {
	select {
	case l.answers <- state:
	default: // answers that nothing waits for; the next push clears them away
	}
}

func (p *Pusher) drive(ctx context.Context, l *lane) {
	again := retry.Backoff{Min: 100 * time.Millisecond, Max: checkInterval}
	idle := retry.Backoff{Min: checkInterval, Max: checkInterval}
	for ctx.Err() == nil {
		p.mu.Lock()
		before, e := l.delivery, p.current
		p.mu.Unlock()

		outcome, err := p.attempt(ctx, l, before, e)
		if ctx.Err() != nil {
			return
		}
		p.record(l, before.Process, e.id, outcome, err)
		if succeeded(outcome) {
			again.Reset()
			idle.Wait(ctx, l.wake)
		} else {
			again.Wait(ctx, l.wake)
		}
	}
}

// attempt sends the table, or if the process has it only makes sure that it is still there.
func (p *Pusher) attempt(ctx context.Context, l *lane, d registry.Delivery, e edition) (registry.Outcome, error) {
	if err := p.reach(ctx, l, d.Process); err != nil {
		return registry.Unreachable, err
	}
	if succeeded(d.Outcome) {
		return d.Outcome, nil
	}
	if e.err != nil {
		return registry.Unreachable, e.err
	}
	for len(l.answers) > 0 {
		<-l.answers
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	if err := p.node.PushFormatted(ctx, l.lastAddr, e.text); err != nil {
		return registry.Unreachable, err
	}
	if d.Unasked {
		return registry.Sent, nil
	}
	for sections := e.sections; sections > 0; {
		select {
		case answer := <-l.answers:
			if answer.ID != e.id {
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

// reach connects to the control port. The IP address goes first, because a process's name is by
// default a host name that nobody else can look up, or that its replicas share.
func (p *Pusher) reach(ctx context.Context, l *lane, process registry.Process) (err error) {
	addrs := []string{process.ControlIP, process.Control}
	if l.lastAddr == process.Control {
		addrs[0], addrs[1] = addrs[1], addrs[0]
	}
	for _, addr := range addrs {
		if addr == "" {
			continue
		}
		if _, err = p.node.Wormhole(ctx, addr); err == nil {
			l.lastAddr = addr
			break
		}
	}
	return err
}

func (p *Pusher) record(l *lane, process registry.Process, tableID string, outcome registry.Outcome, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case process != l.delivery.Process:
		return
	case succeeded(outcome) && tableID != l.tableID: // overtaken
		outcome = registry.Pending
	}
	if outcome == l.delivery.Outcome {
		return
	}
	l.delivery.Outcome, l.delivery.Detail, l.delivery.At = outcome, "", time.Now().UTC()
	if err != nil {
		l.delivery.Detail = err.Error()
		log := p.log.WithError(err).WithField("process", process.Addr)
		if outcome == registry.Unreachable { // which is how every process ends
			log.Info("RMR process cannot be reached")
		} else {
			log.Warn("RMR process has not taken its route table")
		}
	}
	p.signal()
}
