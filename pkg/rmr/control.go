package rmr

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
)

// ControlAddr returns the "name:port" on which the node takes route tables, or "" if it has none.
func (n *Node) ControlAddr() string {
	if n.control == nil {
		return ""
	}
	return n.control.Addr()
}

// listenForTables starts the process's side of the route manager protocol; see [TableRequest].
func (n *Node) listenForTables() (err error) {
	if n.cfg.ControlAddr == "" {
		return nil
	}
	n.control, err = Listen(Config{
		Addr: n.cfg.ControlAddr, Name: withoutPort(n.id.src), NameOnly: n.cfg.NameOnly,
		MaxConnections: maxControlConnections, FrameTimeout: n.cfg.FrameTimeout,
		Log: n.cfg.Log, Dropped: n.cfg.Dropped,
	})
	if n.cfg.ControlOptional && errors.Is(err, syscall.EADDRINUSE) {
		n.cfg.Log.WithError(err).Warn("RMR's default control port is taken, so no route manager can reach this process; set RMR_CTL_PORT, or RMR_RTG_SVC=-1")
		return nil
	}
	if err != nil {
		return fmt.Errorf("the control port: %w", err)
	}
	asking, answered := context.WithCancel(n.ctx)
	n.wg.Go(func() {
		defer answered()
		n.receiveTables(answered)
	})
	if n.cfg.Manager != "" {
		n.wg.Go(func() { n.requestTable(asking) })
	}
	return nil
}

func (n *Node) requestTable(ctx context.Context) {
	// A manager that is starting beside us is asked again soon; one that has our request is not rushed.
	unreachable := retry.Backoff{Min: 50 * time.Millisecond, Max: n.cfg.RequestInterval}
	manager := Wormhole{n.control, n.cfg.Manager}
	for ctx.Err() == nil {
		payload := fmt.Appendf(nil, "%s ts=%d\n\x00", n.id.src, time.Now().Unix())
		if err := manager.Send(ctx, &Message{Type: TypeRouteTableRequest, Payload: payload}); err != nil {
			n.cfg.Log.WithError(err).Debug("RMR cannot reach the route manager; retrying")
			unreachable.Wait(ctx, nil)
			continue
		}
		wake.Sleep(ctx, n.cfg.RequestInterval, nil)
	}
}

func (n *Node) receiveTables(answered func()) {
	l := loader{self: n.id.self}
	var m Message
	for n.control.Receive(n.ctx, &m) == nil {
		if m.Type != TypeRouteTable {
			n.cfg.Dropped(DropNotForControl, 1)
			continue
		}
		answered()
		if l.open == nil {
			l.line = 0
		}
		for line := range strings.Lines(strings.TrimRight(string(m.Payload), "\x00")) {
			if v := l.feed(line, n.routes.router.Load().table); v != nil {
				n.applyLoadResult(v, &m)
			}
		}
	}
}

// applyLoadResult applies or refuses a table, and tells the manager.
func (n *Node) applyLoadResult(v *loadResult, m *Message) {
	state := TableState{ID: v.id}
	if v.err == nil {
		n.applyManagedTable(v.id, v.table)
	} else {
		n.cfg.Log.WithError(v.err).WithField("table", v.id).Warn("RMR refused a table from the route manager; the current routes stay in force")
		state.Refusal = v.err.Error()
		if errors.Is(v.err, errIncomplete) {
			state.Refusal = errIncomplete.Error() // the C library's words
		}
	}
	if v.silent {
		return
	}
	ctx, cancel := stall.WithTimeout(n.ctx, 2*dialTimeout)
	defer cancel()
	m.SubID = NoSubID
	if err := n.control.Reply(ctx, m, TypeRouteTableState, state.payload()); err != nil {
		n.cfg.Log.WithError(err).Debug("RMR cannot answer the route manager")
	}
}
