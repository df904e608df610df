// Package push is the route manager's side of RMR: it hears requests for the table, and keeps
// every process supplied with the current one. Each process has a lane of its own, so one that is
// slow or down holds up no other. It implements registry.Pusher; start with [New].
package push

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"net"
	"slices"
	"sync"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

// A Pusher is safe for concurrent use.
type Pusher struct {
	node    *rmr.Node
	log     logrus.FieldLogger
	dropped func(reason string, n int)
	life    context.Context
	end     context.CancelFunc
	running sync.WaitGroup

	mu       sync.Mutex
	current  edition
	lanes    map[string]*lane // by Process.ID
	progress chan struct{}    // closed, and replaced, when a lane has news
}

// An edition is one version of the table. Its id follows from its content.
type edition struct {
	id string
	// text is shared by the lanes, since a table can have megabytes, and thousands of readers.
	text []byte
	// sections is the number of answers that a process gives.
	sections int
	// err is set for a table that cannot be written. It fails in each lane, with this reason.
	err error
}

func newEdition(table *rmr.Table) edition {
	content, _ := table.Format("")
	sum := fnv.New64a()
	sum.Write(content)
	e := edition{id: fmt.Sprintf("%016x", sum.Sum64()), sections: 1 + min(len(table.Owners), 1)}
	e.text, e.err = table.Format(e.id)
	return e
}

// New returns a pusher. dropped hears of the messages that it cannot use, as "bad_message",
// "unknown_type" or "too_many_processes".
func New(node *rmr.Node, log logrus.FieldLogger, dropped func(reason string, n int)) *Pusher {
	p := &Pusher{node: node, log: log, dropped: dropped, lanes: map[string]*lane{}, progress: make(chan struct{})}
	p.life, p.end = context.WithCancel(context.Background())
	return p
}

func (p *Pusher) Push(table *rmr.Table, processes []registry.Process) {
	e := newEdition(table)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.life.Err() != nil {
		return
	}
	p.current = e
	wanted := map[string]registry.Process{}
	for _, process := range processes {
		if !process.Unasked || !p.isSelf(process.Control) {
			wanted[process.ID()] = process
		}
	}
	for id, l := range p.lanes {
		if _, ok := wanted[id]; !ok {
			l.end()
			delete(p.lanes, id)
		}
	}
	for id, process := range wanted {
		if p.lanes[id] == nil {
			p.lanes[id] = p.newLane()
		}
		p.lanes[id].assign(process, p.current.id)
	}
	p.signal()
}

// isSelf is true of the route port in most descriptors, if the xApp runs beside the manager.
func (p *Pusher) isSelf(addr string) bool {
	host, port, _ := net.SplitHostPort(addr)
	_, ownPort, _ := net.SplitHostPort(p.node.Addr())
	return addr == p.node.Addr() || port == ownPort && (host == "localhost" || net.ParseIP(host).IsLoopback())
}

// signal needs p.mu.
func (p *Pusher) signal() {
	close(p.progress)
	p.progress = make(chan struct{})
}

func (p *Pusher) Settle(ctx context.Context) {
	for {
		p.mu.Lock()
		progress, pending := p.progress, false
		for _, l := range p.lanes {
			pending = pending || l.delivery.Outcome == registry.Pending
		}
		p.mu.Unlock()
		if !pending {
			return
		}
		select {
		case <-progress:
		case <-ctx.Done():
			return
		}
	}
}

func (p *Pusher) Deliveries() []registry.Delivery {
	p.mu.Lock()
	defer p.mu.Unlock()
	var deliveries []registry.Delivery
	for _, l := range p.lanes {
		deliveries = append(deliveries, l.delivery)
	}
	slices.SortFunc(deliveries, func(a, b registry.Delivery) int {
		return cmp.Or(cmp.Compare(a.Addr, b.Addr), cmp.Compare(a.ID(), b.ID()))
	})
	return deliveries
}

// CountBehind returns the number of processes that lack the current table.
func (p *Pusher) CountBehind() float64 {
	return float64(len(slices.DeleteFunc(p.Deliveries(), func(d registry.Delivery) bool { return succeeded(d.Outcome) })))
}

// Serve returns the worker that receives, and that ends the lanes when its context ends.
func (p *Pusher) Serve(r *registry.Registry) func(context.Context) {
	return func(ctx context.Context) {
		var m rmr.Message
		for ctx.Err() == nil && p.node.Receive(ctx, &m) == nil {
			if reason, err := p.handle(ctx, r, &m); err != nil {
				p.dropped(reason, 1)
				p.log.WithError(err).WithField("from", m.Src).Warn("RMR message dropped")
			}
		}
		p.mu.Lock()
		p.end()
		p.mu.Unlock()
		p.running.Wait()
	}
}

func (p *Pusher) handle(ctx context.Context, r *registry.Registry, m *rmr.Message) (reason string, _ error) {
	sender := registry.Process{Control: m.Src}
	if m.SrcIP != m.Src && rmr.CheckAddr(m.SrcIP) == nil {
		sender.ControlIP = m.SrcIP
	}
	switch m.Type {
	case rmr.TypeRouteTableRequest:
		request, err := rmr.ParseTableRequest(m)
		if err != nil {
			return "bad_message", err
		}
		sender.Addr = request.Process
		return "too_many_processes", r.Enlist(ctx, sender)
	case rmr.TypeRouteTableState:
		state, err := rmr.ParseTableState(m)
		if err != nil {
			return "bad_message", err
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		if l := p.lanes[sender.ID()]; l != nil {
			l.hear(state)
		}
		return "", nil
	}
	return "unknown_type", fmt.Errorf("the route manager takes no message of type %v", m.Type)
}
