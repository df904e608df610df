package demo

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/gateway"
)

const (
	loopback = "127.0.0.1"
	// brokers is the local stack's Kafka and NATS. In other stacks they are not behind the gateway.
	brokers = "infra"
)

// runRemote plays the scenes that it can on a running stack, wholly through its gateway.
func (s *runner) runRemote(address string) (err error) {
	if s.client, err = reach.Through(address); err != nil {
		return err
	}
	daemons, err := s.survey(s.ctx)
	if err != nil {
		return err
	}
	s.suffix = "-demo-" + strings.ToLower(rand.Text()[:6])
	s.urls = map[string]string{}
	local := isLoopback(address)
	for _, d := range daemons {
		s.urls[d.Name] = d.URL
		local = local && isLoopback(d.URL)
	}
	if local && s.callbackHost == "" {
		s.callbackHost = loopback
	}
	s.say(stack.Gateway, "lists %d daemons. What the demo makes has %s in its name", len(daemons), s.suffix)

	played := 0
	skipped := ""
	for _, scene := range scenes {
		if s.err != nil {
			break
		}
		fmt.Fprintf(s.out, "\n%s\n", scene.title)
		if why := show.Safe(s.whySkipped(scene)); why != "" && s.err == nil {
			fmt.Fprintf(s.out, "  skipped: %s\n", why)
			skipped += fmt.Sprintf("  %s: %s\n", scene.title, why)
		} else if s.err == nil {
			scene.play(s)
			played++
		}
	}
	cleanUpErr := s.cleanUp()
	switch {
	case s.ctx.Err() != nil:
		return errors.Join(errInterrupted, cleanUpErr)
	case s.err != nil:
		return errors.Join(fmt.Errorf("the demo failed: %w", s.err), cleanUpErr)
	case cleanUpErr != nil:
		return cleanUpErr
	case played == 0:
		return errors.New("no scene could be played on this stack")
	}
	fmt.Fprintf(s.out, "\nEvery step worked in %d of %d scenes, in %.1f s, and the demo has cleaned up. Skipped:\n%s",
		played, len(scenes), time.Since(s.began).Seconds(), skipped)
	return nil
}

func (s *runner) survey(ctx context.Context) ([]gateway.Daemon, error) {
	return reach.Get[[]gateway.Daemon](ctx, s.client, stack.Gateway, "/gateway/v1/daemons")
}

// whySkipped returns why a scene must be skipped, or "". A daemon that is down counts as absent, since a
// gateway may list optional ones. One that runs has to get ready.
func (s *runner) whySkipped(scene scene) string {
	var absent []string
	s.until("wait for the scene's daemons", func(ctx context.Context) error {
		daemons, err := s.survey(ctx)
		if err != nil {
			return err
		}
		absent = nil
		for _, name := range scene.needs {
			switch i := slices.IndexFunc(daemons, func(d gateway.Daemon) bool { return d.Name == name }); {
			case name == brokers:
			case i < 0:
				absent = append(absent, name+" is not in this stack")
			case daemons[i].State == gateway.DaemonDown:
				absent = append(absent, name+" is down")
			case daemons[i].State == gateway.DaemonWaiting:
				err = fmt.Errorf("%s is %v", name, daemon.Readiness{WaitingFor: daemons[i].WaitingFor})
			}
		}
		if len(absent) > 0 {
			return nil
		}
		return err
	})
	if len(absent) > 0 || scene.skipReason == nil || s.err != nil {
		return strings.Join(absent, ", ")
	}
	return scene.skipReason(s)
}

// cleanUp undoes the scenes, last step first, also after a failure or a Ctrl-C.
func (s *runner) cleanUp() (cleanUpErr error) {
	for _, u := range slices.Backward(s.undos) {
		cleaner := *s
		cleaner.ctx = context.WithoutCancel(s.ctx)
		cleaner.err = nil
		u.steps(&cleaner)
		if cleaner.err != nil {
			cleanUpErr = errors.Join(cleanUpErr, fmt.Errorf("could not %s: %w", u.what, cleaner.err))
		}
	}
	return cleanUpErr
}

func isLoopback(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback())
}
