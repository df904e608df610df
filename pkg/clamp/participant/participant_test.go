package participant_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamptest"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestMain(m *testing.M) { clamptest.Main(m) }

// A fixture is a participant whose every step waits for the test to say how it ends.
type fixture struct {
	*clamptest.Peer
	*daemontest.Instance
	t     *testing.T
	steps chan string
	ends  chan error
}

func start(t *testing.T, env ...daemontest.Env) *fixture {
	t.Parallel()
	f := &fixture{Peer: clamptest.NewPeer(t), t: t, steps: make(chan string, 10), ends: make(chan error)}
	f.launch(env...)
	return f
}

func (f *fixture) launch(env ...daemontest.Env) {
	f.Instance = daemontest.Start(f.t, daemon.Service[participant.Settings]{Name: "test", Setup: func(d *daemon.Daemon, s participant.Settings) error {
		_, err := participant.Attach(d, s, participant.Options{ID: clamp.ParseID("p:1"), Type: clamp.ParseID("t:1"), Handler: f})
		return err
	}}, f.Env(env...))
	f.Admit()
}

func (f *fixture) Change(ctx context.Context, e *participant.Element) error {
	var properties struct {
		Parts []string `json:"parts"`
	}
	if err := e.Decode(&properties); err != nil {
		return err
	}
	for _, part := range properties.Parts {
		err := e.Once(ctx, part, func() error {
			f.steps <- fmt.Sprint(part, " to ", e.To)
			select {
			case err := <-f.ends:
				return err
			case <-ctx.Done():
				return ctx.Err()
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *fixture) begins(want string) {
	f.t.Helper()
	if got := await.Receive(f.t, f.steps); got != want {
		f.t.Fatalf("the handler does %q, want %q", got, want)
	}
}

func (f *fixture) does(want string, result error) {
	f.t.Helper()
	f.begins(want)
	f.ends <- result
}

// status returns the answer to a request, by which time the participant has read all before it.
func (f *fixture) status() clamp.Message {
	f.Send(clamp.NewMessage(clamp.StatusRequest))
	return f.Next(clamp.Status)
}

func TestElementLifeCycle(t *testing.T) {
	f := start(t)
	e := f.Define("parts: [a]")
	order := f.Start("l", 0, e)
	f.does("a to PASSIVE", nil)
	if ack := f.WantAck(e, clamp.Passive); ack.ResponseTo != order.ID || ack.Loop != order.Loop || ack.ParticipantID != f.ID {
		t.Errorf("got %+v", ack)
	}
	f.Order("l", clamp.Running)
	f.does("a to RUNNING", nil)
	f.WantAck(e, clamp.Running)
	s := f.status()
	if len(s.Loops) != 1 || s.Loops[0].State != clamp.Running || s.Loops[0].Statistics.Elements.List[0].ID != e.ID ||
		s.Statistics.EventCount != 2 || s.Health != clamp.Healthy || s.Definitions[0].Elements[0].ID != e.Definition {
		t.Errorf("got %+v", s)
	}
	f.Order("l", clamp.Uninitialised)
	f.does("a to PASSIVE", nil)
	f.does("a to UNINITIALISED", nil)
	f.WantAck(e, clamp.Uninitialised)
	f.Send(clamp.NewMessage(clamp.ParticipantUpdate))
	if s := f.status(); len(s.Loops)+len(s.Definitions) > 0 {
		t.Errorf("it still has %+v", s)
	}
	f.Stop()
	f.Next(clamp.Deregister)
}

func TestPhaseStartsOnlyOwnElements(t *testing.T) {
	f := start(t)
	early, late, foreign := f.Define("parts: [early]"), f.Define("{parts: [late], startPhase: '2', startDelay: 20}"), f.Define("parts: [foreign]")
	foreign.ParticipantID = clamp.ParseID("another:1")
	f.Start("l", 0, late, foreign, early)
	f.does("early to PASSIVE", nil)
	f.WantAck(early, clamp.Passive)
	f.Start("l", 2, late, foreign, early)
	f.does("late to PASSIVE", nil)
	f.WantAck(late, clamp.Passive)
}

func TestFinishedWorkIsNotRepeated(t *testing.T) {
	f := start(t)
	e := f.Define("parts: [a, b]")
	first := f.Start("l", 0, e)
	f.does("a to PASSIVE", nil)
	f.does("b to PASSIVE", errors.New("no luck"))
	f.WantAck(e, clamp.Uninitialised, "no luck")

	f.Stop()
	f.launch()
	f.Start("l", 0, e)
	f.does("b to PASSIVE", nil)
	f.WantAck(e, clamp.Passive)
	f.Start("l", 0, e)
	f.WantAck(e, clamp.Passive)

	f.Order("l", clamp.Uninitialised)
	f.does("a to UNINITIALISED", nil)
	f.does("b to UNINITIALISED", nil)
	f.WantAck(e, clamp.Uninitialised)
	f.Send(first) // as Kafka may deliver it again
	if s := f.status(); len(s.Loops) > 0 {
		t.Errorf("an old order started %+v", s.Loops)
	}
}

func TestCancelledStartIsUndoneBeforeNext(t *testing.T) {
	f := start(t)
	e := f.Define("parts: [a]")
	f.Start("l", 0, e)
	f.begins("a to PASSIVE")
	f.Order("l", clamp.Uninitialised)
	f.begins("a to UNINITIALISED")
	again := f.Start("l", 0, e)
	f.status()
	f.ends <- nil
	f.does("a to PASSIVE", nil)
	if ack := f.WantAck(e, clamp.Passive); ack.ResponseTo != again.ID {
		t.Errorf("the ack answers %s, want %s", ack.ResponseTo, again.ID)
	}
}

func TestBadOrdersAreReported(t *testing.T) {
	f := start(t)
	f.SendText("not JSON", `{"messageType":"CONTROL_LOOP_STATE_CHANGE","controlLoopId":"l:1","orderedState":"UP"}`, `{"messageType":"NEW"}`)
	f.AwaitDropped("participant", "bad_message", 2)

	e := f.Define("parts: 7")
	f.Start("l", 0, e)
	f.WantAck(e, clamp.Uninitialised, e.Definition.Name, "/parts")
	e.Definition.Name = "unknown"
	f.Start("m", 0, e)
	f.WantAck(e, clamp.Uninitialised, "has not sent the definition")

	repeat := clamp.NewMessage(clamp.LoopStateChange)
	repeat.Loop, repeat.OrderedState, repeat.Assignments = clamptest.Loop("lost"), clamp.Running, []clamp.Assignment{{Elements: []clamp.Element{e}}}
	f.Send(repeat)
	f.WantAck(e, clamp.Uninitialised, "no record")
}

func TestConfigFileSetsIdentityAndInterval(t *testing.T) {
	path := filepath.Join(t.TempDir(), "application.yaml")
	text := "participant:\n  intermediaryParameters:\n    reportingTimeIntervalMs: 10\n    participantId: {name: mine, version: 2.0.0}\n"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	f := start(t, daemontest.Env{"CONFIG_FILE": path})
	for range 5 {
		if s := f.Next(clamp.Status); s.ParticipantID.String() != "mine:2.0.0" || s.ParticipantType.String() != "t:1" {
			t.Fatalf("got %+v", s)
		}
	}
}
