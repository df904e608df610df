package stack

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// Supervisor is the name of the log in which a stack keeps its own notices.
const Supervisor = "supervisor"

// Options describe a stack.
type Options struct {
	Dir string
	// Only lists the components to run in place of the usual ones, and With those to add.
	Only, With []string
	// Ports changes ports by name, as in "a1-mediator" or "a1-mediator.rmr".
	Ports map[string]int
	// FreePorts takes any free port for those that Ports does not name.
	FreePorts bool
	// Secure turns on TLS and passwords, which are generated in the folder, or turns them off. If it is nil,
	// the stack is as secure as it last was.
	Secure *bool
	// Env has "KEY=value" for all components, and "name:KEY=value" for one.
	Env []string
	// Files replace the components' own configuration files of the same names.
	Files map[string]string
	// Notify hears of what goes wrong while the stack runs, such as a daemon that died. It may be nil.
	Notify func(text string)
}

// A Stack is a set of running processes, each of which is restarted when it dies.
type Stack struct {
	Layout

	notify    func(text string)
	lock      *os.File
	logFile   *logWriter
	log       *logrus.Logger
	processes []*process
	// stopWatching ends the watch over stale files, and waits for that.
	stopWatching func()

	mu    sync.Mutex
	state State
}

// Start launches the components. If it succeeds, the caller must call [Stack.Stop].
func Start(opts Options) (*Stack, error) {
	components, err := choose(opts.Only, opts.With)
	if err != nil {
		return nil, err
	}
	overrides, err := parseOverrides(opts.Env)
	if err != nil {
		return nil, err
	}
	opts.Dir, err = filepath.Abs(opts.Dir)
	if err != nil {
		return nil, err
	}
	s := &Stack{notify: opts.Notify, state: State{PID: os.Getpid()}, stopWatching: func() {}}
	s.lock, err = lockFolder(opts.Dir)
	if err != nil {
		return nil, err
	}
	if err := s.launch(opts, components, overrides); err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

func (s *Stack) launch(opts Options, components deploy.Manifest, overrides []override) error {
	if err := s.openLog(opts.Dir); err != nil {
		return err
	}
	if err := s.prepare(opts, components, overrides); err != nil {
		return err
	}
	for _, c := range components {
		state := ProcessState{Name: c.Name, URL: s.URL(c.Name), Ports: map[string]string{}}
		for _, port := range c.Ports(deploy.Local)[1:] {
			state.Ports[port.Name] = s.addr(deploy.PortKey(c.Name, port.Name))
		}
		s.state.Processes = append(s.state.Processes, state)
	}
	stale, err := writeFiles(s.Layout, opts.Files)
	if err != nil {
		return err
	}
	s.warnOfStale(stale)
	for i, c := range components {
		record := func(change func(*ProcessState)) {
			s.update(func(state *State) { change(&state.Processes[i]) })
		}
		p, err := startProcess(s, c, overrides, record)
		if err != nil {
			return fmt.Errorf("start %s: %w", c.Name, err)
		}
		s.processes = append(s.processes, p)
	}
	return nil
}

// prepare settles the stack's security and its ports.
func (s *Stack) prepare(opts Options, components deploy.Manifest, overrides []override) error {
	security, notice, err := decideSecurity(opts, components, overrides)
	if err != nil {
		return err
	}
	s.Layout, err = newLayout(opts, components, security.Secure)
	if err != nil {
		return err
	}
	if err := security.write(s.Dir); err != nil {
		return err
	}
	s.state.Secrets = s.Secrets
	s.state.Notice = notice
	if notice != "" {
		s.log.Info(notice)
	}
	return nil
}

// warnOfStale reports the stale files, and keeps their warnings current until the stack stops.
func (s *Stack) warnOfStale(files []staleFile) {
	files = s.checkStale(files)
	for _, warning := range s.State().Warnings {
		s.log.Warn(warning.Text)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	wg.Go(func() { s.watchStale(ctx, files) })
	s.stopWatching = func() {
		cancel()
		wg.Wait()
	}
}

// openLog opens the supervisor's own log, which "ricstack logs" shows with the daemons'.
func (s *Stack) openLog(dir string) error {
	file, err := openLog(LogFile(dir, Supervisor))
	if err != nil {
		return err
	}
	s.logFile = file
	s.log = logrus.New()
	s.log.SetOutput(file)
	s.log.SetFormatter(&logrus.JSONFormatter{TimestampFormat: time.RFC3339Nano})
	return nil
}

func (s *Stack) warnf(format string, args ...any) {
	s.log.Warnf(format, args...)
	if s.notify != nil {
		s.notify(fmt.Sprintf(format, args...))
	}
}

// State returns what is running now.
func (s *Stack) State() State {
	s.mu.Lock()
	defer s.mu.Unlock()
	state := s.state
	state.Processes = slices.Clone(state.Processes)
	return state
}

func (s *Stack) update(change func(*State)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.state)
	text, err := json.MarshalIndent(s.state, "", "  ")
	if err == nil {
		err = textfile.Write(stateFile(s.Dir), text, 0o640)
	}
	if err != nil {
		s.warnf("write the stack's state: %v; \"ricstack status\" may be out of date", err)
	}
}

// ErrNotReady means that a component is running, and was still waiting for something.
var ErrNotReady = errors.New("is not ready")

// AwaitReady waits until every component is ready, or fails with [ErrNotReady] when ctx ends. It
// fails at once, with the end of the log, for a component that exits before the first time.
func (s *Stack) AwaitReady(ctx context.Context) error {
	client, err := s.State().Prober()
	if err != nil {
		return err
	}
	defer client.Close()
	pause := retry.Backoff{Min: 5 * time.Millisecond, Max: 50 * time.Millisecond}
	for {
		var waiting error
		state := s.State()
		for _, p := range state.Processes {
			if p.LastExit != "" && !state.Started {
				return fmt.Errorf("%s did not start (%s); its log ends:\n%s", p.Name, p.LastExit, LogTail(s.Dir, p.Name))
			}
			if waiting != nil {
				continue
			}
			if err := p.Probe(context.WithoutCancel(ctx), client); err != nil {
				waiting = fmt.Errorf("%s %w: %w", p.Name, ErrNotReady, err)
			}
		}
		if waiting == nil || !pause.Wait(ctx, nil) {
			s.update(func(state *State) { state.Started = true })
			return waiting
		}
	}
}

// Crash ends a component with kill -9, calls whileDown, and lets it be started again.
func (s *Stack) Crash(name string, whileDown func() error) error {
	i := slices.IndexFunc(s.processes, func(p *process) bool { return p.name == name })
	if i < 0 {
		return fmt.Errorf("%s is not part of this stack", name)
	}
	return s.processes[i].crash(whileDown)
}

// Stop drains the components, the last to have started first, and frees the folder.
func (s *Stack) Stop() {
	for _, p := range slices.Backward(s.processes) {
		p.stop()
	}
	s.stopWatching()
	if s.logFile != nil {
		s.logFile.close()
	}
	_ = os.Remove(stateFile(filepath.Dir(s.lock.Name())))
	_ = s.lock.Close()
}
