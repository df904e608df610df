// Package report makes the cells report: as a VES event for each measurement, or as PM files that a
// FileReady event announces. Start with [New].
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/ves"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/ran"
)

// A Method is a way to report.
type Method string

// The methods.
const (
	VES       Method = "VES"
	FileReady Method = "FILE_READY"
)

func (m *Method) UnmarshalText(text []byte) error {
	*m = Method(text)
	if *m != VES && *m != FileReady {
		return fmt.Errorf("%.40q is neither %s nor %s", text, VES, FileReady)
	}
	return nil
}

// A Config says how a cell reports. In an argument, a zero field stands for its default.
type Config struct {
	Interval Seconds   `json:"interval" swaggertype:"number" example:"10"`
	Method   Method    `json:"reportingMethod" swaggertype:"string" enums:"VES,FILE_READY"`
	Event    *Template `json:"event" swaggertype:"object"`
} // @name PMConfig

func (c Config) or(d Config) Config {
	return Config{cmp.Or(c.Interval, d.Interval), cmp.Or(c.Method, d.Method), cmp.Or(c.Event, d.Event)}
}

// An Exporter takes reports out of the simulator.
type Exporter interface {
	// Post sends an event to the node's collector. Any error but a [*TemporaryError] is final.
	Post(ctx context.Context, node Node, event []byte) error
	// Store keeps a file under the first of nextName's names that is free, and returns that and its URL.
	Store(ctx context.Context, node Node, nextName func() string, data []byte) (name, location string, _ error)
}

// Options configure a [Reporter].
type Options struct {
	Network         *ran.Network
	Exporter        Exporter
	Normal, Failure *Template
	Interval        Seconds
	// SleepDelay is how long a failing cell must look dead before it sleeps.
	SleepDelay Seconds
	Log        logrus.FieldLogger
	Drop       func(reason string, n int)
}

// A Reporter is safe for concurrent use.
type Reporter struct {
	opts         Options
	stopping     context.Context
	stop         context.CancelFunc
	running      sync.WaitGroup
	wake         wake.Signal // for Run, when a file is due or the period has changed
	backlogged   wake.Signal // for sendBacklog
	postFailures retry.Streak
	names        map[span]int // how many names each span has used; Run's own

	mu      sync.Mutex
	node    Node
	global  Config
	runs    map[string]*run
	batches map[string]*batch
	backlog backlog
}

// A run is one cell's reporting in one mode, normal or failing.
type run struct {
	Config
	cell    string
	failing bool
	modeCtx context.Context
}

// New returns a reporter, which makes files while [Reporter.Run] runs.
func New(opts Options) *Reporter {
	r := &Reporter{
		opts: opts, wake: wake.New(), backlogged: wake.New(), names: map[span]int{},
		global: Config{opts.Interval, FileReady, opts.Normal}, runs: map[string]*run{}, batches: map[string]*batch{},
	}
	r.node, _ = parseNode(nil)
	r.stopping, r.stop = context.WithCancel(context.Background())
	return r
}

// LoadNode applies the text of vnf.config.
func (r *Reporter) LoadNode(text []byte) error {
	node, err := parseNode(text)
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.node = node
	r.wake.Raise()
	return nil
}

func (r *Reporter) currentNode() Node {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.node
}

// Global changes the defaults that are set in change, and returns them all.
func (r *Reporter) Global(change Config) Config {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.global = change.or(r.global)
	return r.global
}

// Config tells how a cell is reporting.
func (r *Reporter) Config(cell string) (Config, error) {
	if _, err := r.opts.Network.Cell(cell); err != nil {
		return Config{}, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if run := r.runs[cell]; run != nil && run.modeCtx.Err() == nil {
		return run.Config, nil
	}
	return Config{}, fault.New(ran.ErrUnknown, "cell %q is not reporting", cell)
}

// Start makes an inactive cell active, and has it report until it stops.
func (r *Reporter) Start(cell string, c Config) error {
	return r.begin(&run{Config: c, cell: cell}, r.opts.Network.Start)
}

// Fail puts an active cell in failure mode.
func (r *Reporter) Fail(cell string, c Config) error {
	c = c.or(Config{Interval: r.opts.Interval, Event: r.opts.Failure})
	return r.begin(&run{Config: c, cell: cell, failing: true}, r.opts.Network.Fail)
}

func (r *Reporter) begin(run *run, move func(cell string) (context.Context, error)) (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stopping.Err() != nil {
		return fault.New(ran.ErrWrongState, "the simulator is stopping")
	}
	if run.modeCtx, err = move(run.cell); err != nil {
		return err
	}
	run.Config = run.or(r.global)
	r.runs[run.cell] = run
	r.running.Go(func() {
		r.report(run)
		r.finish(run)
	})
	return nil
}

func (r *Reporter) report(run *run) {
	tick := time.Tick(time.Duration(run.Interval))
	var sleepTimer *time.Timer
	for number := 0; ; number++ {
		now := time.Now()
		node := r.currentNode()
		event, values := run.Event.render(reading{run.cell, number, run.failing, now, node, r.opts.Network.UEIDs()})
		dead := run.failing && isOutage(values)
		switch {
		case dead && sleepTimer == nil:
			sleepTimer = time.AfterFunc(time.Duration(r.opts.SleepDelay), func() { r.opts.Network.Sleep(run.modeCtx, run.cell) })
		case !dead && sleepTimer != nil:
			sleepTimer.Stop()
			sleepTimer = nil
		}
		if run.Method == VES {
			r.post(r.stopping, node, event)
		} else {
			r.keep(run.cell, newSample(now, run.Interval, values))
		}
		select {
		case <-tick:
		case <-run.modeCtx.Done():
		case <-r.stopping.Done():
		}
		if run.modeCtx.Err() != nil || r.stopping.Err() != nil {
			return
		}
	}
}

// finish makes the file of a cell that has stopped due.
func (r *Reporter) finish(run *run) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.runs[run.cell] == run {
		delete(r.runs, run.cell)
	}
	if b := r.batches[run.cell]; b != nil && !errors.Is(context.Cause(run.modeCtx), ran.ErrFailing) {
		b.due = true
		r.wake.Raise()
	}
}

func isOutage(values []ves.NamedMap) bool {
	slow, idle := false, false
	for _, m := range values {
		if v, err := strconv.ParseFloat(m.Map["value"], 64); err == nil {
			slow = slow || m.Name == "latency" && v >= 500
			idle = idle || m.Name == "throughput" && v <= 1
		}
	}
	return slow && idle
}
