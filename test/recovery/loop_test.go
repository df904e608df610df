package recovery

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
	"github.com/ricstack/ricstack/test/looptest"
)

const (
	loopPolicies = `
controlLoop: {controlLoopName: hasty, trigger_policy: a, timeout: 600}
policies: [{id: a, actor: APPC, recipe: Restart, target: VNF, timeout: 4}]
---
controlLoop: {controlLoopName: hasty-a1, trigger_policy: a, timeout: 4}
policies: [{id: a, actor: A1, recipe: DeletePolicy, target: VNF, timeout: 4}]
---
controlLoop: {controlLoopName: patient, trigger_policy: a, timeout: 600}
policies: [{id: a, actor: APPC, recipe: Restart, target: VNF}]
---
controlLoop: {controlLoopName: patient-a1, trigger_policy: a, timeout: 600}
policies: [{id: a, actor: A1, recipe: DeletePolicy, target: VNF}]`

	// loopFault is how long each fault lasts. The hasty loops would time out meanwhile.
	loopFault = 5 * time.Second
	loopRuns  = "/control-loop/v1/runs"
)

// loopAwaitingAnswer starts a run, and returns its request once the daemon waits for the answer.
func loopAwaitingAnswer(rig *looptest.Rig, d *harness.Daemon, id string) looptest.Request {
	rig.Send("events", looptest.Onset("hasty", id, id))
	request := rig.Request("lcm")
	d.Await(loopRuns+"?requestId="+id, 200, `"phase":"waiting"`)
	return request
}

// loopHeldAgent plays a policy agent that answers its first request only once release is closed.
func loopHeldAgent(t *testing.T, rig *looptest.Rig) (calls *atomic.Int32, release chan struct{}) {
	calls, release = new(atomic.Int32), make(chan struct{})
	rig.Env["POLICY_AGENT_URL"] = daemontest.Serve(t, func(_ http.ResponseWriter, r *http.Request) {
		if calls.Add(1) == 1 {
			select {
			case <-release:
			case <-r.Context().Done():
			}
		}
	})
	return calls, release
}

func loopWantSuccess(t *testing.T, d *harness.Daemon, ids ...string) {
	t.Helper()
	for _, id := range ids {
		d.Await(loopRuns+"?requestId="+id, 200, `"phase":"finished"`)
		d.Get(loopRuns+"?requestId="+id).Want(200, `"result":"final_success"`)
	}
}

func TestLoopStallIsNoTimeout(t *testing.T) {
	t.Parallel()
	rig := looptest.New(t, loopPolicies)
	calls, release := loopHeldAgent(t, rig)
	d := rig.Start()
	during := loopAwaitingAnswer(rig, d, "during")
	after := loopAwaitingAnswer(rig, d, "after")
	rig.Send("events", looptest.Onset("hasty-a1", "http", "cell"))
	await.Equal(t, 1, calls.Load)

	d.Freeze()
	rig.Send("lcm-answers", during.LCMAnswer(400))
	close(release)
	d.FreezeFor(loopFault)
	loopWantSuccess(t, d, "http")
	rig.Send("lcm-answers", after.LCMAnswer(400)) // from a peer that was paused along with the daemon
	loopWantSuccess(t, d, "during", "after")
}

func TestLoopGetsAnswerAfterKafkaOutage(t *testing.T) {
	t.Parallel()
	broker := kafkatest.NewServer(t)
	rig := looptest.NewOn(t, broker.Addr, loopPolicies)
	d := rig.Start()
	answered := loopAwaitingAnswer(rig, d, "answered")
	loopAwaitingAnswer(rig, d, "unanswered")

	broker.Stop()
	time.Sleep(loopFault)
	d.Freeze() // so that the answer is in Kafka before the daemon is back
	broker.Start()
	rig.Send("lcm-answers", answered.LCMAnswer(400))
	d.Thaw()
	loopWantSuccess(t, d, "answered")
	d.Await(loopRuns+"?requestId=unanswered", 200, `"result":"final_failure_timeout"`)
}

func TestLoopGetsAnswerAfterDatabaseOutage(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	postgres := realtest.Postgres(t)
	rig := looptest.New(t, loopPolicies)
	rig.Env["DATABASE_URL"] = postgres.URL()
	d := rig.Start()
	var ids, answers []string
	for i := range 3 {
		ids = append(ids, fmt.Sprint("run", i))
		answers = append(answers, loopAwaitingAnswer(rig, d, ids[i]).LCMAnswer(400))
	}

	postgres.Stop()
	rig.Send("events", looptest.Onset("patient", "ahead", "other")) // the answers queue behind its batch
	rig.Send("lcm-answers", answers...)
	time.Sleep(loopFault)
	postgres.Start()
	loopWantSuccess(t, d, ids...)
}

// loopFreezeWithLocks freezes a daemon at the worst moment: in a transaction that has the row which all
// writes lock, and with the outbox's lock and a batch that it has yet to publish. The statements lock that
// row, lock the outbox's table, and add to it. provoke makes the daemon write.
func loopFreezeWithLocks(t *testing.T, d *harness.Daemon, provoke func(), statements ...string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), d.Env["DATABASE_URL"])
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	exec := func(statement string) {
		if _, err := conn.Exec(t.Context(), statement); err != nil {
			t.Fatal(err)
		}
	}
	exec("BEGIN; " + strings.Join(statements, "; "))
	provoke()
	await.Equal(t, 2, func() (kinds int) {
		const blockedByUs = `SELECT COUNT(DISTINCT locktype) FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))`
		if err := conn.QueryRow(t.Context(), blockedByUs).Scan(&kinds); err != nil {
			t.Fatal(err)
		}
		return kinds
	})
	d.Freeze()
	exec("COMMIT")
}

func TestLoopFrozenReplicaIsReplaced(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	rig := looptest.New(t, loopPolicies)
	calls, release := loopHeldAgent(t, rig)
	frozen := rig.Start()
	rig.Send("events", looptest.Onset("patient-a1", "calling", "cell"))
	await.Equal(t, 1, calls.Load)
	rig.Next("notifications")
	rig.Next("notifications")

	loopFreezeWithLocks(t, frozen, func() { rig.Send("events", looptest.Onset("patient", "in-hand", "a")) },
		`SELECT FROM loop_state FOR UPDATE`, `LOCK TABLE loop_messages`,
		`INSERT INTO loop_messages VALUES ('', 1000, 'id', 'stale', 'responses', '')`)
	start := time.Now()
	other := rig.Start()
	rig.Send("lcm-answers", rig.Request("lcm").LCMAnswer(400))
	loopWantSuccess(t, other, "calling", "in-hand")
	rig.Final()
	rig.Final()
	if took := time.Since(start); took > 30*time.Second {
		t.Errorf("the takeover took %v", took)
	}

	close(release)
	frozen.Thaw()
	other.Stop()
	rig.Send("events", looptest.Onset("patient", "later", "b"))
	request := rig.Request("lcm")
	rig.Send("lcm-answers", request.LCMAnswer(400))
	if final := rig.Final(); request.ID != "later" || final.RequestID != "later" || calls.Load() != 2 {
		t.Errorf("after waking, it sent the request of %q and the result of %q, and the agent has had %d calls", request.ID, final.RequestID, calls.Load())
	}
	frozen.Get(loopRuns + "/4").Want(404)
	if n := rig.Count("responses"); n != 1 {
		t.Errorf("the message in its hand was published %d times", n)
	}
}
