package recovery

import (
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	clampTemplate = `
topology_template:
  node_templates:
    call:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: %s
        uninitializedToPassiveTimeout: 4
        configurationEntities: [{restSequence: [{httpMethod: POST, path: a}]}]
    loop:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: [call]}`

	// clampFault is how long each fault lasts. The request's timeout and supervision's would pass meanwhile.
	clampFault        = 5 * time.Second
	clampParticipants = harness.CLAMPBase + "/participants"
)

// clampStart runs a runtime with impatient supervision, an HTTP participant, and the instance "l".
func clampStart(t *testing.T, env daemontest.Env, server http.HandlerFunc) (*harness.CLAMP, *harness.Daemon) {
	env["CONFIG_FILE"] = harness.WriteFile(t, "application.yaml", "runtime.participantParameters: {heartBeatMs: 100, maxStatusWaitMs: 4000, maxRetryCount: 0}")
	runtime := harness.StartCLAMP(t, env)
	participant := runtime.Participant("http", "{intermediaryParameters: {reportingTimeIntervalMs: 300}}")
	runtime.Post(harness.CLAMPBase+"/commission", fmt.Sprintf(clampTemplate, daemontest.Serve(t, server))).Want(200)
	runtime.Instantiate("loop:1.0.0", "l")
	return runtime, participant
}

// clampWantNoBlame requires that supervision has not taken the participant for silent, nor given up an order.
func clampWantNoBlame(t *testing.T, runtime *harness.CLAMP) {
	t.Helper()
	runtime.Await(clampParticipants, 200, `"HEALTHY"`)
	if log := runtime.Log(); strings.Contains(log, "NOT_HEALTHY") || strings.Contains(log, "repeats of the order") {
		t.Error("supervision has blamed the participant")
	}
}

func TestCLAMPStallIsNoSilence(t *testing.T) {
	t.Parallel()
	var calls atomic.Int32
	release := make(chan struct{})
	runtime, participant := clampStart(t, daemontest.Env{}, func(_ http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		select {
		case <-release:
		case <-r.Context().Done():
		}
	})
	runtime.Order(clamp.Passive, "l")
	await.Equal(t, 1, calls.Load)

	participant.Freeze() // both, as when their machine sleeps
	runtime.FreezeFor(clampFault)
	participant.Thaw()
	participant.Get("/healthz").Want(200)
	close(release)
	runtime.AwaitState(clamp.Passive, "l")
	clampWantNoBlame(t, runtime)
	if calls.Load() != 1 {
		t.Errorf("the request was made %d times", calls.Load())
	}
}

func TestCLAMPKafkaOutageIsNoSilence(t *testing.T) {
	t.Parallel()
	broker := kafkatest.NewServer(t)
	runtime, _ := clampStart(t, daemontest.Env{"KAFKA_BROKERS": broker.Addr}, func(http.ResponseWriter, *http.Request) {})

	broker.Stop()
	runtime.Order(clamp.Passive, "l")
	time.Sleep(clampFault)
	runtime.Get(clampParticipants).Want(200, `"healthStatus":"UNKNOWN"`)
	if body := runtime.Get(harness.CLAMPBase + "/instantiation").Want(200).Body; strings.Contains(body, "errorDetails") {
		t.Errorf("the order has been given up before it was sent: %s", body)
	}
	broker.Start()
	runtime.AwaitState(clamp.Passive, "l")
	runtime.Await(clampParticipants, 200, `"HEALTHY"`)
}

func TestCLAMPFrozenReplicaIsReplaced(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	var calls atomic.Int32
	frozen, _ := clampStart(t, daemontest.Env{}, func(http.ResponseWriter, *http.Request) { calls.Add(1) })
	const stale = `{"messageType":"STALE"}`
	loopFreezeWithLocks(t, frozen.Daemon, func() {}, // supervision writes all the time
		`SELECT FROM clamp_values WHERE name = 'lock' FOR UPDATE`, `LOCK TABLE clamp_outbox`,
		`INSERT INTO clamp_outbox VALUES ('', 1000, 'id', '`+stale+`')`)

	start := time.Now()
	env := maps.Clone(frozen.Env)
	delete(env, "LISTEN_ADDR")
	other := harness.CLAMPAt(t, harness.StartDaemon(t, "clamp-runtime", env))
	other.Move(clamp.Passive, "l")
	if took := time.Since(start); took > 30*time.Second {
		t.Errorf("the takeover took %v", took)
	}

	frozen.Thaw()
	other.Stop()
	frozen.AwaitState(clamp.Passive, "l")
	frozen.Move(clamp.Running, "l")
	published := 0
	err := kafkatest.NewClient(t, env["KAFKA_BROKERS"]).Scan(t.Context(), env["CLAMP_TOPIC"], nil, func(r kafka.Record) bool {
		if string(r.Value) == stale {
			published++
		}
		return true
	})
	if err != nil || published != 1 || calls.Load() != 1 {
		t.Errorf("the message in its hand was published %d times (%v), and the request was made %d times", published, err, calls.Load())
	}
}
