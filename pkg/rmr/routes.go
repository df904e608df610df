package rmr

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// routeState is a node's live table and where it came from.
type routeState struct {
	router atomic.Pointer[router]

	mu      sync.Mutex
	managed bool  // a route manager has sent a table, so the file no longer counts
	fileErr error // why the route file was last refused
}

// SetTable replaces the node's routes, all at once.
func (n *Node) SetTable(t *Table) {
	old := n.routes.router.Swap(newRouter(t.clone(), n.id.self))
	close(old.changed)
}

// Table returns a copy of the live table, which is empty until one has arrived.
func (n *Node) Table() *Table { return n.routes.router.Load().table.clone() }

// TableChanged returns a channel that is closed when the live table is next replaced.
func (n *Node) TableChanged() <-chan struct{} { return n.routes.router.Load().changed }

// Ready returns nil once the node has a route table, and until then says what it is waiting for.
func (n *Node) Ready() error {
	if n.routes.router.Load().table != nil {
		return nil
	}
	if err := n.RouteFileError(); err != nil {
		return err
	}
	if n.cfg.Manager != "" {
		return fmt.Errorf("no route table has come from the route manager at %s", n.cfg.Manager)
	}
	return errors.New("no route table has arrived")
}

// RouteFileError returns why the route file as it is now was refused, or nil.
func (n *Node) RouteFileError() error {
	n.routes.mu.Lock()
	defer n.routes.mu.Unlock()
	return n.routes.fileErr
}

// WaitReady waits until the node has a route table. If ctx ends first it returns Ready's error.
func (n *Node) WaitReady(ctx context.Context) error {
	if r := n.routes.router.Load(); r.table == nil {
		select {
		case <-r.changed:
		case <-ctx.Done():
		case <-n.ctx.Done():
			return ErrClosed
		}
	}
	return n.Ready()
}

func (n *Node) watchRouteFile() {
	if n.cfg.RouteFile == "" {
		return
	}
	watcher := &textfile.Watcher{Path: n.cfg.RouteFile, Lossy: true, Apply: n.applyRouteFile, Report: func(err error) {
		n.routes.mu.Lock()
		defer n.routes.mu.Unlock()
		n.routes.fileErr = err
		if err != nil {
			n.cfg.Log.WithError(err).Error("cannot load the RMR route file; the current routes stay in force")
		}
	}}
	_ = watcher.Load(n.ctx) // Ready tells of a failure
	n.wg.Go(func() { watcher.Run(n.ctx) })
}

func (n *Node) applyRouteFile(_ context.Context, text []byte) error {
	table, err := ParseTable(text, n.id.self...)
	if err != nil {
		return err
	}
	n.routes.mu.Lock()
	defer n.routes.mu.Unlock()
	if !n.routes.managed {
		n.SetTable(table)
		n.cfg.Log.WithField("file", n.cfg.RouteFile).WithField("routes", len(table.Routes)).Info("RMR routes loaded")
	}
	return nil
}

func (n *Node) applyManagedTable(id string, table *Table) {
	n.routes.mu.Lock()
	n.routes.managed = true
	n.SetTable(table)
	n.routes.mu.Unlock()
	n.cfg.Log.WithField("table", id).WithField("routes", len(table.Routes)).Info("RMR routes received")
	if n.cfg.StashFile == "" {
		return
	}
	text, err := table.Format("")
	if err == nil {
		err = textfile.Write(n.cfg.StashFile, text, 0o644)
	}
	if err != nil {
		n.cfg.Log.WithError(err).Warn("RMR cannot save the route table")
	}
}
