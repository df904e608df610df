package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/auth"
	"github.com/ricstack/ricstack/pkg/daemon/internal/conns"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/redact"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/version"
)

// The two parts of a stop fit within the 30 s that Kubernetes allows by default.
const (
	requestGrace = 20 * time.Second
	undoGrace    = 3 * time.Second
)

// A Daemon is a running service. Its methods that add parts may be called only during Setup.
type Daemon struct {
	Name    string
	DataDir string
	Log     *logrus.Logger
	Metrics *prometheus.Registry
	HTTP    *httpapi.Server
	// Calls makes the clients for all the daemon's outgoing calls, with its certificates, credentials and allow-list.
	Calls *httpcall.Policy

	listeners []net.Listener // the first is that of LISTEN_ADDR
	conns     *conns.Limiter
	https     bool // of the first
	guard     *auth.Guard
	secrets   redact.Filter
	stopping  chan struct{}
	drops     *prometheus.CounterVec
	health    health
	prepares  []step
	workers   []step
	undos     []step
}

// A step is a named piece of a daemon's life.
type step struct {
	name string
	run  func(context.Context) error
}

func newDaemon(name string, base common, listener net.Listener, stderr io.Writer, secrets redact.Filter) *Daemon {
	d := &Daemon{
		Name: name, DataDir: base.Storage.DataDir, Log: newLogger(stderr, base.LogLevel, secrets),
		secrets: secrets, stopping: make(chan struct{}),
	}
	d.health.prepared = make(chan struct{})
	d.addMetrics()
	d.conns = conns.New(maxConns(), d.Drops("http"))
	d.listeners = []net.Listener{d.conns.Listener(listener)}
	return d
}

// openHTTP sets d.HTTP and d.Calls.
func (d *Daemon) openHTTP(s security) error {
	if err := d.secure(s); err != nil {
		return err
	}
	opts := httpapi.Options{Log: d.Log, Metrics: d.Metrics, Admit: d.health.admit, Guard: d.guard, Origins: s.Origins, Redact: d.secrets, Calls: d.Calls}
	if s.Audit {
		opts.Audit = &logrus.Logger{Out: d.Log.Out, Formatter: d.Log.Formatter, Level: logrus.InfoLevel}
	}
	d.HTTP = httpapi.NewServer(opts)
	d.addAdminRoutes()
	return nil
}

// Addr returns the host:port on which the daemon serves HTTP.
func (d *Daemon) Addr() string { return d.listeners[0].Addr().String() }

// Stopping returns a channel that is closed when the stop begins, for requests that would otherwise
// wait for longer than the stop does.
func (d *Daemon) Stopping() <-chan struct{} { return d.stopping }

// Prepare adds a step that must succeed before the workers start and the API opens, such as
// migrating a database. It is retried until it does, and /readyz shows its error meanwhile.
func (d *Daemon) Prepare(name string, prepare func(context.Context) error) {
	d.prepares = append(d.prepares, step{name, prepare})
}

// Go adds a worker, which must run until its context ends.
func (d *Daemon) Go(name string, work func(context.Context)) {
	d.workers = append(d.workers, step{name, func(ctx context.Context) error {
		work(ctx)
		if ctx.Err() == nil {
			return errors.New("ended unexpectedly")
		}
		return nil
	}})
}

// Defer adds a step to run at the stop, or when Setup fails. Later steps run first.
func (d *Daemon) Defer(name string, undo func(context.Context) error) {
	d.undos = append(d.undos, step{name, undo})
}

// A Dependency is a connection to something that the daemon cannot work without.
type Dependency interface {
	Ping(context.Context) error
	Close() error
}

// Use makes readiness depend on dep, and closes it at the stop.
func (d *Daemon) Use(name string, dep Dependency) {
	d.Check(name, dep.Ping)
	d.Defer(name, func(context.Context) error { return dep.Close() })
}

// Run serves until ctx ends or a part fails, then stops everything and reports every failure.
// It may be called once.
func (d *Daemon) Run(ctx context.Context) error {
	serverLog := d.Log.WriterLevel(logrus.WarnLevel)
	defer serverLog.Close()
	server := d.newServer(serverLog)
	failed := make(chan error, len(d.workers)+len(d.listeners))
	for _, listener := range d.listeners {
		go func() {
			if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
				failed <- fmt.Errorf("serve HTTP: %w", err)
			}
		}()
	}
	d.Log.WithFields(logrus.Fields{"addr": d.Addr(), "version": version.String()}).Info(d.Name + " is listening")

	// Workers outlive ctx: the requests that are still being finished depend on them.
	workCtx, endWork := context.WithCancel(context.WithoutCancel(ctx))
	var working sync.WaitGroup
	working.Go(func() {
		if !d.prepare(workCtx) {
			return
		}
		for _, w := range d.workers {
			working.Go(func() { failIf(failed, w.name, w.run(workCtx)) })
		}
		close(d.health.prepared)
	})

	var err error
	select {
	case <-ctx.Done():
	case err = <-failed:
	}
	d.Log.Info(d.Name + " is stopping")
	close(d.stopping)
	graceCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestGrace)
	defer cancel()
	if late := server.Shutdown(graceCtx); late != nil {
		err = errors.Join(err, fmt.Errorf("finish requests: %w", late), server.Close())
	}
	endWork()
	working.Wait()
	return errors.Join(err, d.undo(context.WithoutCancel(ctx)))
}

func failIf(failed chan<- error, name string, err error) {
	if err != nil {
		failed <- fmt.Errorf("%s: %w", name, err)
	}
}

// prepare reports whether every step succeeded before ctx ended.
func (d *Daemon) prepare(ctx context.Context) bool {
	for _, s := range d.prepares {
		var failures retry.Streak
		err := retry.Do(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}, func() error {
			err := s.run(ctx)
			if err == nil || ctx.Err() != nil {
				return err
			}
			d.health.setWaiting(s.name, err)
			if failures.Record(err) {
				d.Log.WithError(err).Warn("waiting for " + s.name)
			}
			return err
		})
		if err != nil {
			return false
		}
	}
	return true
}

func (d *Daemon) undo(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, undoGrace)
	defer cancel()
	var errs []error
	for _, s := range slices.Backward(d.undos) {
		if err := s.run(ctx); err != nil {
			errs = append(errs, fmt.Errorf("stop %s: %w", s.name, err))
		}
	}
	return errors.Join(errs...)
}
