package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
	"github.com/ricstack/ricstack/test/looptest"
)

const faultLoops = `
controlLoop: {controlLoopName: patient, trigger_policy: a, timeout: 600}
policies: [{id: a, actor: APPC, recipe: Restart, target: VNF}]
---
controlLoop: {controlLoopName: hasty, trigger_policy: a, timeout: 600}
policies: [{id: a, actor: APPC, recipe: Restart, target: VNF, timeout: 6}]
---
controlLoop: {controlLoopName: a1, trigger_policy: a, timeout: 600}
policies: [{id: a, actor: A1, recipe: DeletePolicy, target: VNF}]`

// hangOnce plays a policy agent that never answers its first request.
func hangOnce(t *testing.T) (url string, calls *atomic.Int32) {
	calls = new(atomic.Int32)
	return daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if calls.Add(1) == 1 {
			daemontest.Hang(w, r)
		}
	}), calls
}

// finals waits until n requests have ended. A notification may be repeated after a crash, but never changed.
func finals(t *testing.T, rig *looptest.Rig, n int) map[string]controlloop.Notification {
	t.Helper()
	ended := map[string]controlloop.Notification{}
	for len(ended) < n {
		final := rig.Final()
		if first, repeated := ended[final.RequestID]; repeated && first.Time != final.Time {
			t.Fatalf("request %s ended twice: %+v and %+v", final.RequestID, first, final)
		}
		ended[final.RequestID] = final
	}
	return ended
}

func TestLoopsCarryOnAfterKill9(t *testing.T) {
	t.Parallel()
	rig := looptest.New(t, faultLoops)
	var calls *atomic.Int32
	rig.Env["POLICY_AGENT_URL"], calls = hangOnce(t)
	d := rig.Start()
	rig.Send("events", looptest.Onset("patient", "locking", "a"), looptest.Onset("hasty", "answered", "b"),
		looptest.Onset("hasty", "unanswered", "c"), looptest.Onset("a1", "cut off", "d"))
	requests := map[string]looptest.Request{}
	for range 3 {
		q := rig.Request("lcm")
		requests[q.ID] = q
	}
	await.Equal(t, 1, calls.Load)
	d.Await("/control-loop/v1/runs?requestId=answered", 200, `"phase":"waiting"`)
	d.Kill()

	// This answer is in time, though the daemon cannot read it before the deadline.
	rig.Send("lcm-answers", requests["answered"].LCMAnswer(400))
	rig.Send("events", looptest.Onset("hasty", "rival", "a"))
	d.Start()
	d.Await("/control-loop/v1/runs?requestId=rival", 200, "locked by request locking")
	rig.Send("lcm-answers", requests["locking"].LCMAnswer(400))

	ended := finals(t, rig, 5)
	for id, want := range map[string]string{
		"locking": "FINAL: SUCCESS, Restart Success", "answered": "FINAL: SUCCESS, Restart Success", "rival": "FINAL: FAILURE",
		"unanswered": "FINAL: FAILURE, Restart Failure_Timeout", "cut off": "FINAL: SUCCESS, DeletePolicy Success",
	} {
		if got := looptest.Summary(ended[id]); got != want {
			t.Errorf("%s: got %s, want %s", id, got, want)
		} else if q, sent := requests[id]; sent && ended[id].History[0].SubRequestID != q.SubID {
			t.Errorf("%s: the sub-request ID has changed", id)
		}
	}
	d.Get("/control-loop/v1/runs/6").Want(404)
}

// storm raises n events, calling disrupt in the midst of each half, and plays APPC. It requires one
// run and one attempt for each event.
func storm(t *testing.T, rig *looptest.Rig, n int, survivor *harness.Daemon, disrupt func(half int)) {
	t.Helper()
	attempts := map[string]string{}
	for half := range 2 {
		var events []string
		for i := range n / 2 {
			events = append(events, looptest.Onset("patient", fmt.Sprint(half, "-", i), fmt.Sprint("vnf-", half, "-", i)))
		}
		rig.Send("events", events...)
		var answers []string
		disrupted := false
		for len(attempts) < (half+1)*n/2 {
			q := rig.Request("lcm")
			if first, repeated := attempts[q.ID]; repeated && first != q.SubID {
				t.Fatalf("request %s was run twice", q.ID)
			}
			attempts[q.ID] = q.SubID
			answers = append(answers, q.LCMAnswer(400))
			if !disrupted && strings.HasPrefix(q.ID, fmt.Sprint(half)) {
				disrupted = true
				disrupt(half)
			}
		}
		rig.Send("lcm-answers", answers...)
	}
	for id, final := range finals(t, rig, n) {
		if got := looptest.Summary(final); got != "FINAL: SUCCESS, Restart Success" || final.History[0].SubRequestID != attempts[id] {
			t.Fatalf("%s: got %s for %+v", id, got, final.History)
		}
	}
	survivor.Get(fmt.Sprint("/control-loop/v1/runs/", n+1)).Want(404)
}

func TestLoopBurstSurvivesKill9(t *testing.T) {
	t.Parallel()
	rig := looptest.New(t, faultLoops)
	d := rig.Start()
	storm(t, rig, 1000, d, func(half int) {
		if half == 1 {
			d.Kill()
			d.Start()
		}
	})
}

func TestLoopReplicasRunEachEventOnce(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	rig := looptest.New(t, faultLoops)
	a, b := rig.Start(), rig.Start()
	storm(t, rig, 1000, b, func(half int) {
		if half == 1 {
			a.Kill()
		}
	})
}

// Replicas in different consumer groups each get every record, which is the worst that a rebalance can do.
func TestLoopReplicasDeduplicateEvents(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	rig := looptest.New(t, faultLoops)
	a := rig.Start()
	rig.Env["KAFKA_GROUP"] = rig.Env["DCAE_TOPIC"]
	b := rig.Start()
	storm(t, rig, 400, a, func(int) {})
	const redelivered = `ricstack_dropped_total{part="loops",reason="redelivered"}`
	await.Equal(t, 400, func() float64 { return a.Metric(redelivered) + b.Metric(redelivered) })
}

func TestLoopReplicaAdoptsOnlyOrphanedCalls(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	rig := looptest.New(t, faultLoops)
	var calls *atomic.Int32
	rig.Env["POLICY_AGENT_URL"], calls = hangOnce(t)
	a := rig.Start()
	rig.Send("events", looptest.Onset("a1", "cut off", "x"))
	await.Equal(t, 1, calls.Load)
	b := rig.Start()
	// A timeout passes, during which the second replica has had several chances to interfere.
	rig.Send("events", looptest.Onset("hasty", "clock", "y"))
	if n := rig.Final(); n.RequestID != "clock" || calls.Load() != 1 {
		t.Fatalf("%s has ended, after %d calls", n.RequestID, calls.Load())
	}
	a.Kill()
	b.Await("/control-loop/v1/runs/1", 200, `"result":"final_success"`)
}

func TestLoopsOutlastADatabaseOutage(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	rig, postgres := looptest.New(t, faultLoops), realtest.Postgres(t)
	rig.Env["DATABASE_URL"] = postgres.URL()
	d := rig.Start()
	storm(t, rig, 400, d, func(half int) {
		if half == 1 {
			postgres.Stop()
			d.Await("/readyz", 503, "database")
			postgres.Start()
		}
	})
}
