package stackcmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/retry"
)

// readyWait is how long the daemons get before the stack is shown with whatever they still wait for.
const readyWait = 30 * time.Second

func up() *cobra.Command {
	var opts stack.Options
	var detach bool
	cmd := &cobra.Command{
		Use:   "up [COMPONENT...]",
		Short: "Run the daemons on loopback, and restart any that dies",
		Long: "Run the daemons on loopback, and restart any that dies. Ctrl-C stops them all.\n" +
			"With names, only those run. The components are:\n  " + strings.Join(stack.Names(), ", "),
		Example:   "  ricstack up --with threshold-xapp\n  ricstack up -d --port policy-agent=18081 --env a1-mediator:LOG_LEVEL=debug",
		ValidArgs: stack.Names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if opts.Only = args; detach {
				return runDetached(cmd, opts.Dir)
			}
			return run(cmd, opts)
		},
	}
	AddDataFlag(cmd, &opts.Dir)
	flags := cmd.Flags()
	flags.BoolVarP(&detach, "detach", "d", false, "return once the stack is up, and leave it running")
	flags.StringSliceVar(&opts.With, "with", nil, "also run these optional components")
	flags.StringToIntVar(&opts.Ports, "port", nil, "use another port, as in policy-agent=18081 or a1-mediator.rmr=14562")
	flags.BoolVar(&opts.FreePorts, "free-ports", false, "use any free ports instead of the usual ones")
	flags.StringArrayVarP(&opts.Env, "env", "e", nil, "set KEY=value for every daemon, or component:KEY=value for one")
	return cmd
}

func run(cmd *cobra.Command, opts stack.Options) error {
	opts.Notify = func(format string, args ...any) { cmd.PrintErrf(format+"\n", args...) }
	s, err := stack.Start(opts)
	if err != nil {
		return err
	}
	defer s.Stop()
	ctx, cancel := context.WithTimeout(cmd.Context(), readyWait)
	defer cancel()
	if err := s.AwaitReady(ctx); err != nil && !errors.Is(err, stack.ErrNotReady) {
		return err
	}
	if cmd.Context().Err() == nil {
		_ = printStatus(cmd, s.State(), false) // the table says what is not ready
		cmd.PrintErrf("\nState, configuration and logs are in %s. Ctrl-C stops the stack.\n", s.Dir)
	}
	<-cmd.Context().Done()
	return nil
}

// runDetached runs the same command again in a session of its own, and waits until that has started.
func runDetached(cmd *cobra.Command, dir string) error {
	self, err := stack.FindProgram("ricstack")
	if err != nil {
		return err
	}
	logPath := stack.LogFile(dir, "ricstack")
	if err := os.MkdirAll(filepath.Dir(logPath), 0o750); err != nil {
		return err
	}
	log, err := os.OpenFile(logPath, os.O_CREATE|os.O_APPEND|os.O_RDWR, 0o640)
	if err != nil {
		return err
	}
	defer log.Close()
	before, _ := log.Seek(0, io.SeekEnd)
	supervisor := exec.Command(self, append(os.Args[1:], "--detach=false")...)
	supervisor.Stdout, supervisor.Stderr, supervisor.SysProcAttr = log, log, &syscall.SysProcAttr{Setsid: true}
	if err := supervisor.Start(); err != nil {
		return err
	}
	running, ended := context.WithCancel(context.Background())
	go func() {
		_ = supervisor.Wait() // what it printed says more than its status
		ended()
	}()
	defer context.AfterFunc(cmd.Context(), func() { _ = supervisor.Process.Signal(syscall.SIGTERM) })()

	for pause := (retry.Backoff{Min: 10 * time.Millisecond, Max: 50 * time.Millisecond}); pause.Wait(running, nil); {
		if state, err := stack.ReadState(dir); err == nil && state.Started && state.PID == supervisor.Process.Pid {
			defer cmd.PrintErrf("\nState, configuration and logs are in %s. \"ricstack down\" stops the stack.\n", dir)
			return printStatus(cmd, state, false)
		}
	}
	output, _ := io.ReadAll(io.NewSectionReader(log, before, 1<<20))
	return fmt.Errorf("the stack did not start: %s", strings.TrimPrefix(strings.TrimSpace(string(output)), "ricstack: "))
}
