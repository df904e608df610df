// Package demo shows the stack at work: on a stack of its own, or on one that already runs.
// It prints only what it has observed through the daemons' APIs. To add a scene, write it in a file of
// its own and list it in scenes.
package demo

import (
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
)

var scenes = slices.Concat(a1Scenes, dataScenes, pmScenes, e2Scenes, clampScenes, loopScenes)

// A scene is a short story. It names what it makes with [runner.name], and says with [runner.undo] how to
// remove it. Only one that is always skipped on a running stack may build on what earlier ones left.
type scene struct {
	title string
	needs []string // components
	// skipReason, if set, says why the scene cannot be played on a running stack, or returns "".
	skipReason func(*runner) string
	play       func(*runner)
}

// Command returns "ricstack demo".
func Command() *cobra.Command {
	var gateway string
	s := new(runner)
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Follow messages through a stack of its own, or through one that runs",
		Long: "Start a stack in a temporary folder, and follow messages through it.\n" +
			"With --gateway, play on a stack that already runs, and remove afterwards what was made. That makes\n" +
			"a simulated cell fail and raises a false alarm, so it is for a lab and not for a live network.",
		Example: "  ricstack demo\n  ricstack demo --gateway http://127.0.0.1:9090 --callback-host host.docker.internal",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s.ctx = cmd.Context()
			s.out = cmd.OutOrStdout()
			s.began = time.Now()
			switch {
			case s.timeout <= 0:
				return errors.New("--timeout must be more than 0")
			case strings.ContainsAny(s.callbackHost, ":/") && net.ParseIP(strings.Trim(s.callbackHost, "[]")) == nil:
				return errors.New("--callback-host takes a name or an address, without a scheme or a port")
			case cmd.Flags().Changed("gateway"): // and never $RICSTACK_GATEWAY, since the demo writes
				return s.runRemote(gateway)
			case s.callbackHost != "":
				return errors.New("--callback-host goes with --gateway")
			}
			return s.runLocal()
		},
	}
	cmd.Flags().StringVar(&gateway, "gateway", "", "play on the running stack behind this URL")
	cmd.Flags().StringVar(&s.callbackHost, "callback-host", "", "the name or address at which that stack's daemons reach this machine, unless they run on it")
	cmd.Flags().DurationVar(&s.timeout, "timeout", 30*time.Second, "how long one step may take")
	return cmd
}

// runLocal plays every scene on a stack of its own.
func (s *runner) runLocal() error {
	dir, err := os.MkdirTemp("", "ricstack-demo-")
	if err != nil {
		return err
	}
	if err := s.playIn(dir); err != nil && s.ctx.Err() == nil {
		return fmt.Errorf("the demo failed: %w\nThe daemons' logs are kept: ricstack logs --data %s", err, dir)
	}
	if err := os.RemoveAll(dir); err != nil {
		return err
	}
	if s.ctx.Err() != nil {
		return errInterrupted
	}
	fmt.Fprintf(s.out, "\nEvery step worked, in %.1f s. For a stack that stays: ricstack up\n", time.Since(s.began).Seconds())
	return nil
}

var errInterrupted = errors.New("the demo was interrupted")

func (s *runner) playIn(dir string) (err error) {
	opts := stack.Options{Dir: dir, FreePorts: true}
	for _, scene := range scenes {
		opts.Only = append(opts.Only, scene.needs...)
	}
	if s.own, err = stack.Start(opts); err != nil {
		return err
	}
	defer s.own.Stop()
	if s.client, err = reach.Local(s.own.State()); err != nil {
		return err
	}
	s.callbackHost = loopback
	s.urls = map[string]string{}
	for _, p := range s.own.State().Processes {
		s.urls[p.Name] = p.URL
	}
	s.do("start", s.own.AwaitReady)
	s.say("ricstack", "%d daemons are ready, on free loopback ports", len(s.urls))
	for _, scene := range scenes {
		if s.err == nil {
			fmt.Fprintf(s.out, "\n%s\n", scene.title)
			scene.play(s)
		}
	}
	return s.err
}
