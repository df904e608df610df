// Package child starts processes that do not outlive their parent, and finds ports for them.
// Start with [Start].
package child

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

// A Process is a running or finished child.
type Process struct {
	cmd  *exec.Cmd
	done chan struct{}
	err  error
}

// Start runs cmd in a process group of its own, so that a Ctrl-C in the terminal reaches only the
// parent, which can then stop its children in order. On Linux the kernel kills the child if the
// parent dies without doing so.
func Start(cmd *exec.Cmd) (*Process, error) {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Setpgid = true
	dieWithParent(cmd.SysProcAttr)

	p := &Process{cmd: cmd, done: make(chan struct{})}
	started := make(chan error)
	go func() {
		// To the kernel the parent is the thread that forked, so that thread must stay.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			p.err = cmd.Wait()
			close(p.done)
		}
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

// PID returns the process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Done is closed when the process has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// Wait waits for the process to end, and returns nil if its exit status was 0.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// Signal sends sig, unless the process has ended.
func (p *Process) Signal(sig os.Signal) { _ = p.cmd.Process.Signal(sig) }

// Kill is kill -9. It returns once the process is gone.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	<-p.done
}

// Stop sends sig, kills the process if it is still there after grace, and returns as Wait does. Time for which
// this process was stalled does not count.
func (p *Process) Stop(sig os.Signal, grace time.Duration) error {
	p.Signal(sig)
	stopTimer := stall.AfterFunc(grace, p.Kill)
	defer stopTimer()
	return p.Wait()
}
