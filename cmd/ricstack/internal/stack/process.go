package stack

import (
	"context"
	"os/exec"
	"sync"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	// stopGrace is longer than a daemon's own limit for draining.
	stopGrace = 30 * time.Second
	// steadyAfter is how long a process must have run for its next death to count as the first.
	steadyAfter = 10 * time.Second
)

// A process is one component and the goroutine that keeps it running.
type process struct {
	stack   *Stack
	name    string
	command []string
	env     []string
	log     *logWriter
	record  func(func(*ProcessState))
	stop    func()

	mu      sync.Mutex // held while it is being started, and to keep it down
	current *child.Process
}

func startProcess(s *Stack, c deploy.Daemon, overrides []override, record func(func(*ProcessState))) (*process, error) {
	command, err := s.command(c)
	if err != nil {
		return nil, err
	}
	env, err := s.environ(c, overrides)
	if err != nil {
		return nil, err
	}
	log, err := openLog(LogFile(s.Dir, c.Name))
	if err != nil {
		return nil, err
	}
	p := &process{stack: s, name: c.Name, command: command, env: env, log: log, record: record}
	running, err := p.spawn()
	if err != nil {
		p.log.close()
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	wg.Go(func() { p.keepRunning(ctx, running) })
	p.stop = func() {
		cancel()
		wg.Wait()
		p.log.close()
	}
	return p, nil
}

func (p *process) spawn() (*child.Process, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	cmd := exec.Command(p.command[0], p.command[1:]...)
	cmd.Dir = p.stack.Dir
	cmd.Env = p.env
	cmd.Stdout, cmd.Stderr = p.log, p.log
	running, err := child.Start(cmd)
	if err != nil {
		return nil, err
	}
	p.current = running
	p.record(func(s *ProcessState) { s.PID = running.PID() })
	return running, nil
}

// keepRunning restarts the process whenever it ends, and stops it when ctx does.
func (p *process) keepRunning(ctx context.Context, running *child.Process) {
	pause := retry.Backoff{Min: 100 * time.Millisecond, Max: 10 * time.Second}
	for running != nil {
		started := time.Now()
		select {
		case <-ctx.Done():
			_ = running.Stop(syscall.SIGTERM, stopGrace) // how it went is in its log
			return
		case <-running.Done():
		}
		if time.Since(started) > steadyAfter {
			pause.Reset()
		}
		p.recordExit(running.Wait())
		running = p.restart(ctx, &pause)
	}
}

// restart tries until the process has started. It returns nil if ctx ends first.
func (p *process) restart(ctx context.Context, pause *retry.Backoff) *child.Process {
	for pause.Wait(ctx, nil) {
		running, err := p.spawn()
		if err == nil {
			return running
		}
		p.recordExit(err)
	}
	return nil
}

func (p *process) recordExit(err error) {
	exit := "exit status 0"
	if err != nil {
		exit = err.Error()
	}
	p.record(func(s *ProcessState) {
		s.PID = 0
		s.LastExit = exit
		s.Restarts++
	})
	p.stack.warnf("%s ended (%s) and is being restarted", p.name, exit)
}

func (p *process) crash(whileDown func() error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.current.Kill()
	return whileDown()
}
