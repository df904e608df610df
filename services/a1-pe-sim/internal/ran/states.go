package ran

import (
	"context"
	"errors"

	"github.com/ricstack/ricstack/pkg/fault"
)

type state string

// A cell goes through its states in this order, and from any of them back to the first.
const (
	Inactive     state = "INACTIVE"
	Active       state = "ACTIVE"
	GoingToSleep state = "GOING_TO_SLEEP"
	Sleeping     state = "SLEEPING"
)

func (s state) failing() bool { return s == GoingToSleep || s == Sleeping }

// ErrFailing is the cause with which an active cell's context ends when the cell goes on in failure mode.
var ErrFailing = errors.New("ran: the cell began to fail")

// Start makes an inactive cell active. The context lasts while the cell stays in that mode: it ends when the
// cell stops, fails or is reloaded.
func (n *Network) Start(id string) (modeCtx context.Context, _ error) {
	return n.begin(id, Inactive, Active)
}

// Fail is [Network.Start] for failure mode, which an active cell can enter.
func (n *Network) Fail(id string) (modeCtx context.Context, _ error) {
	return n.begin(id, Active, GoingToSleep)
}

func (n *Network) begin(id string, from, to state) (modeCtx context.Context, _ error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	c, err := n.cell(id)
	if err != nil {
		return nil, err
	}
	if c.state != from {
		return nil, fault.New(ErrWrongState, "cell %q is %s; only one that is %s can become %s", id, c.state, from, to)
	}
	if c.end != nil {
		c.end(ErrFailing)
	}
	modeCtx, c.end = context.WithCancelCause(context.Background())
	n.enter(id, to)
	return modeCtx, nil
}

// Sleep completes a cell's failure, unless the cell has left that mode.
func (n *Network) Sleep(modeCtx context.Context, id string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if modeCtx.Err() == nil && n.cells[id].state == GoingToSleep {
		n.enter(id, Sleeping)
	}
}

// Stop makes a cell inactive.
func (n *Network) Stop(id string) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	c, err := n.cell(id)
	if err != nil {
		return err
	}
	if c.state == Inactive {
		return fault.New(ErrWrongState, "cell %q is already %s", id, Inactive)
	}
	c.end(nil)
	c.end = nil
	n.enter(id, Inactive)
	return nil
}

func (n *Network) enter(id string, s state) {
	n.cells[id].state = s
	n.publish(TopicCells, n.viewCell(id, n.served()))
}
