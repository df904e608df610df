// Package push is the route manager's side of RMR: it takes requests for the table, and keeps
// every process supplied with the current one. Each process has a worker of its own, so one that is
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
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu       sync.Mutex
	current  formattedTable
	workers  map[string]*worker // by Process.ID
	progress chan struct{}      // closed, and replaced, when a worker's outcome changes
}

// A formattedTable is one version of the table. Its id follows from its content.
type formattedTable struct {
	id string
	// text is shared by the workers, since a table can have megabytes, and thousands of readers.
	text []byte
	// sections is the number of answers that a process gives.
	sections int
	// err is set for a table that cannot be written. It fails in each worker, with this reason.
	err error
}

func formatTable(table *rmr.Table) formattedTable {
	content, _ := table.Format("") // the second call below reports the same error
	sum := fnv.New64a()
	sum.Write(content)
	formatted := formattedTable{id: fmt.Sprintf("%016x", sum.Sum64()), sections: 1 + min(len(table.Owners), 1)}
	formatted.text, formatted.err = table.Format(formatted.id)
	return formatted
}

// New returns a pusher. dropped is told of the messages that it cannot use, as "bad_message",
// "unknown_type" or "too_many_processes".
func New(node *rmr.Node, log logrus.FieldLogger, dropped func(reason string, n int)) *Pusher {
	p := &Pusher{node: node, log: log, dropped: dropped, workers: map[string]*worker{}, progress: make(chan struct{})}
	p.ctx, p.cancel = context.WithCancel(context.Background())
	return p
}

func (p *Pusher) Push(table *registry.Table, processes []registry.Process) {
	formatted := formatTable(RMRTable(table))
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ctx.Err() != nil {
		return
	}
	p.current = formatted
	wanted := map[string]registry.Process{}
	for _, process := range processes {
		if !process.Unasked || !p.isSelf(process.Control) {
			wanted[process.ID()] = process
		}
	}
	for id, w := range p.workers {
		if _, ok := wanted[id]; !ok {
			w.cancel()
			delete(p.workers, id)
		}
	}
	for id, process := range wanted {
		if p.workers[id] == nil {
			p.workers[id] = p.startWorker()
		}
		p.workers[id].assign(process, p.current.id)
	}
	p.notifyProgress()
}

// isSelf is true of the route port in most descriptors, if the xApp runs beside the manager.
func (p *Pusher) isSelf(addr string) bool {
	host, port, _ := net.SplitHostPort(addr)
	_, ownPort, _ := net.SplitHostPort(p.node.Addr())
	return addr == p.node.Addr() || port == ownPort && (host == "localhost" || net.ParseIP(host).IsLoopback())
}

// notifyProgress needs p.mu.
func (p *Pusher) notifyProgress() {
	close(p.progress)
	p.progress = make(chan struct{})
}

func (p *Pusher) Settle(ctx context.Context) {
	for {
		p.mu.Lock()
		progress := p.progress
		pending := false
		for _, w := range p.workers {
			pending = pending || w.delivery.Outcome == registry.Pending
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
	for _, w := range p.workers {
		deliveries = append(deliveries, w.delivery)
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

// Serve returns the worker that receives, and that ends the workers when its context ends.
func (p *Pusher) Serve(r *registry.Registry) func(context.Context) {
	return func(ctx context.Context) {
		var m rmr.Message
		for ctx.Err() == nil && p.node.Receive(ctx, &m) == nil {
			if reason, err := p.handle(ctx, r, &m); err != nil {
				p.dropped(reason, 1)
				p.log.WithError(err).WithField("from", m.Src).Warn("dropped an RMR message")
			}
		}
		p.mu.Lock()
		p.cancel()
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
		return "too_many_processes", r.AddProcess(ctx, sender)
	case rmr.TypeRouteTableState:
		state, err := rmr.ParseTableState(m)
		if err != nil {
			return "bad_message", err
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		if w := p.workers[sender.ID()]; w != nil {
			w.takeAnswer(state)
		}
		return "", nil
	}
	return "unknown_type", fmt.Errorf("the route manager takes no message of type %v", m.Type)
}
