// ricstack runs the RIC control plane on this machine, and has the tools for working with it.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/version"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "ricstack:", show.SafeLines(err.Error())) // errors quote ids and daemons' answers
		os.Exit(1)
	}
}

func run() error {
	// The commands read the manifest while they are built, where they cannot report a mistake in it.
	if _, err := deploy.Load(); err != nil {
		return err
	}
	root := &cobra.Command{
		Use:           "ricstack",
		Short:         "Run the O-RAN RIC control plane on this machine, and work with it",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	// cobra's own flag needs a template to answer as the daemons do, and linking text/template costs 8 MB.
	wantVersion := root.Flags().BoolP("version", "v", false, "print the version")
	root.RunE = func(cmd *cobra.Command, _ []string) error {
		if !*wantVersion {
			return cmd.Help()
		}
		_, err := fmt.Fprintln(cmd.OutOrStdout(), "ricstack", version.String())
		return err
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
	})
	root.AddCommand(commands()...)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	// With SIGPIPE handled, a reader that has gone, as in "ricstack up | head", costs only the output.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	return root.ExecuteContext(ctx)
}
