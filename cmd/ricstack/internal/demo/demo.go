// Package demo shows the stack at work, on a stack of its own. It prints only what it has observed
// through the daemons' APIs. To add a scene, write it in a file of its own and list it in scenes.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
)

var scenes = slices.Concat(a1Scenes, dataScenes, pmScenes, e2Scenes, clampScenes, loopScenes)

// A scene is a short story. Later ones may build on what earlier ones left.
type scene struct {
	title string
	needs []string // components
	play  func(*stage)
}

// Command returns "ricstack demo".
func Command() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Start a stack in a temporary folder, and follow messages through it",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), cmd.OutOrStdout()) },
	}
}

func run(ctx context.Context, out io.Writer) error {
	began := time.Now()
	dir, err := os.MkdirTemp("", "ricstack-demo-")
	if err != nil {
		return err
	}
	if err := perform(ctx, dir, out); err != nil && ctx.Err() == nil {
		return fmt.Errorf("the demo failed: %w\nThe daemons' logs are kept: ricstack logs --data %s", err, dir)
	}
	if err := os.RemoveAll(dir); err != nil || ctx.Err() != nil {
		return cmp.Or(err, errors.New("the demo was interrupted"))
	}
	fmt.Fprintf(out, "\nEvery step worked, in %.1f s. For a stack that stays: ricstack up\n", time.Since(began).Seconds())
	return nil
}

func perform(ctx context.Context, dir string, out io.Writer) error {
	opts := stack.Options{Dir: dir, FreePorts: true}
	for _, s := range scenes {
		opts.Only = append(opts.Only, s.needs...)
	}
	s := newStage(ctx, out)
	var err error
	if s.stack, err = stack.Start(opts); err != nil {
		return err
	}
	defer s.stack.Stop()
	s.awaitReady()
	s.say("ricstack", "%d daemons are ready, on free loopback ports", len(s.stack.State().Processes))
	for _, scene := range scenes {
		if s.err == nil {
			fmt.Fprintf(out, "\n%s\n", scene.title)
			scene.play(s)
		}
	}
	return s.err
}
