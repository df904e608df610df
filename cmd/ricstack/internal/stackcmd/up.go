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

	"github.com/ricstack/ricstack/cmd/ricstack/internal/sample"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/secrets"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

// readyWait is how long the daemons get before the stack is shown with whatever they still wait for.
const readyWait = 30 * time.Second

func up() *cobra.Command {
	var opts stack.Options
	var detach, withSample, secure, supervising bool
	cmd := &cobra.Command{
		Use:   "up [COMPONENT...]",
		Short: "Run the daemons on loopback, and restart any that dies",
		Long: "Run the daemons on loopback, and restart any that dies. Ctrl-C stops them all.\n" +
			"With names, only those run. The components, with their ports, are:\n\n" + stack.Describe(),
		Example:   "  ricstack up --sample\n  ricstack up --with threshold-xapp\n  ricstack up -d --port policy-agent=18081 --env a1-mediator:LOG_LEVEL=debug",
		ValidArgs: stack.Names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			opts.Only = args
			if cmd.Flags().Changed("secure") {
				opts.Secure = &secure
			}
			if withSample && len(args) > 0 {
				return errors.New("--sample is for the whole stack, so it cannot go with the names of components")
			}
			fill := func(context.Context, stack.State) error { return nil }
			if withSample {
				sample.Extend(&opts)
			}
			if withSample && !supervising { // the command that waits fills the stack, and so can tell of a failure
				fill = sample.Fill
			}
			if detach && !supervising {
				return runDetached(cmd, opts.Dir, fill)
			}
			return run(cmd, opts, fill)
		},
	}
	AddDataFlag(cmd, &opts.Dir)
	flags := cmd.Flags()
	flags.BoolVarP(&detach, "detach", "d", false, "return once the stack is up, and leave it running")
	flags.BoolVar(&withSample, "sample", false, "also run the simulators and the example apps, and fill the stack with data to look at")
	flags.BoolVar(&secure, "secure", false, "serve HTTPS and ask for passwords, with secrets that are generated in the stack's folder; it lasts until --secure=false")
	flags.BoolVar(&supervising, "supervise", false, "be the process that --detach leaves running")
	_ = flags.MarkHidden("supervise") // the flag is there
	flags.StringSliceVar(&opts.With, "with", nil, "also run these optional components")
	flags.StringToIntVar(&opts.Ports, "port", nil, "use another port, as in policy-agent=18081 or a1-mediator.rmr=14562")
	flags.BoolVar(&opts.FreePorts, "free-ports", false, "use any free ports instead of the usual ones")
	flags.StringArrayVarP(&opts.Env, "env", "e", nil, "set KEY=value for every daemon, or component:KEY=value for one")
	_ = cmd.RegisterFlagCompletionFunc("with", cobra.FixedCompletions(stack.Names(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

// A filler puts data into a stack that is up.
type filler func(context.Context, stack.State) error

func run(cmd *cobra.Command, opts stack.Options, fill filler) error {
	opts.Notify = func(text string) { cmd.PrintErrln(text) }
	s, err := stack.Start(opts)
	if err != nil {
		return err
	}
	defer s.Stop()
	ctx, cancel := stall.WithTimeout(cmd.Context(), readyWait)
	defer cancel()
	if err := s.AwaitReady(ctx); err != nil && !errors.Is(err, stack.ErrNotReady) {
		return err
	}
	if err := fill(cmd.Context(), s.State()); err != nil && cmd.Context().Err() == nil {
		cmd.PrintErrln(show.SafeLines(err.Error())) // the stack stays up, so that the cause can be looked for
	}
	if cmd.Context().Err() == nil {
		_ = printStatus(cmd, s.State(), false) // the table says what is not ready
		printAddresses(cmd, s.Dir, s.State(), "Ctrl-C")
	}
	<-cmd.Context().Done()
	return nil
}

// printAddresses ends the output with what to mend, and where to go next.
func printAddresses(cmd *cobra.Command, dir string, state stack.State, stopper string) {
	if state.Notice != "" {
		cmd.PrintErrln("\nnote:", state.Notice)
	}
	printWarnings(cmd, state)
	cmd.PrintErrf("\nState, configuration and logs are in %s. %s stops the stack.\n", dir, stopper)
	if state.Secrets != "" {
		cmd.PrintErrf("Trust %s, and sign in as %s with the password in %s.\n", state.Secrets.Path(secrets.CAFile), secrets.Admin, state.Secrets.PasswordFile(secrets.Admin))
	}
	for _, p := range state.Processes {
		if p.Name == stack.Gateway {
			cmd.PrintErrf("Every API is at %s/gateway/swagger\nThe console is at %[1]s/console/\n", p.URL)
		}
	}
}

// runDetached runs the same command again in a session of its own, and waits until that has started.
func runDetached(cmd *cobra.Command, dir string, fill filler) error {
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
	supervisor := exec.Command(self, append(os.Args[1:], "--supervise")...)
	supervisor.Stdout, supervisor.Stderr = log, log
	supervisor.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := supervisor.Start(); err != nil {
		return err
	}
	running, ended := context.WithCancel(context.Background())
	go func() {
		_ = supervisor.Wait() // what it printed says more than its status
		ended()
	}()
	defer context.AfterFunc(cmd.Context(), func() { _ = supervisor.Process.Signal(syscall.SIGTERM) })()

	pause := retry.Backoff{Min: 10 * time.Millisecond, Max: 50 * time.Millisecond}
	for pause.Wait(running, nil) {
		if state, err := stack.ReadState(dir); err == nil && state.Started && state.PID == supervisor.Process.Pid {
			defer printAddresses(cmd, dir, state, `"ricstack down"`)
			return errors.Join(fill(cmd.Context(), state), printStatus(cmd, state, false))
		}
	}
	output, _ := io.ReadAll(io.NewSectionReader(log, before, 1<<20))
	return fmt.Errorf("the stack did not start: %s", strings.TrimPrefix(strings.TrimSpace(string(output)), "ricstack: "))
}
