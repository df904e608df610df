package stack

import (
	"context"
	"fmt"
	"os/exec"
	"sync"
	"syscall"
	"time"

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

func startProcess(s *Stack, c Component, env []string, record func(func(*ProcessState))) (_ *process, err error) {
	p := &process{stack: s, name: c.Name, command: []string{c.Name}, env: env, record: record}
	if c.Command != nil {
		p.command = c.Command(s.Layout)
	}
	if p.command[0], err = FindProgram(p.command[0]); err != nil {
		return nil, err
	}
	if p.log, err = openLog(LogFile(s.Dir, c.Name)); err != nil {
		return nil, err
	}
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
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = p.stack.Dir, p.env, p.log, p.log
	running, err := child.Start(cmd)
	if err == nil {
		p.current = running
		p.record(func(s *ProcessState) { s.PID = running.PID() })
	}
	return running, err
}

func (p *process) keepRunning(ctx context.Context, running *child.Process) {
	pause := retry.Backoff{Min: 100 * time.Millisecond, Max: 10 * time.Second}
	for err := error(nil); ; running, err = p.spawn() {
		if since := time.Now(); err == nil {
			select {
			case <-ctx.Done():
				_ = running.Stop(syscall.SIGTERM, stopGrace) // how it went is in its log
				return
			case <-running.Done():
			}
			err = running.Wait()
			if time.Since(since) > steadyAfter {
				pause.Reset()
			}
		}
		exit := "exit status 0"
		if err != nil {
			exit = fmt.Sprint(err)
		}
		p.record(func(s *ProcessState) { s.PID, s.LastExit, s.Restarts = 0, exit, s.Restarts+1 })
		p.stack.notify("%s ended (%s) and is being restarted", p.name, exit)
		if !pause.Wait(ctx, nil) {
			return
		}
	}
}

func (p *process) crash(whileDown func() error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.current.Kill()
	return whileDown()
}
