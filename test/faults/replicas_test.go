package faults

import (
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

const oneCall = `
topology_template:
  node_templates:
    call:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: %s
        configurationEntities: [{restSequence: [{httpMethod: POST, path: a}]}]
    loop: {version: 1.0.0, type: org.onap.policy.clamp.controlloop.ControlLoop, properties: {elements: [call]}}`

// With the default timing nothing is repeated while the test lasts, so no message may be lost.
func TestCLAMPReplicasActAsOne(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	var calls atomic.Int32
	target := daemontest.Serve(t, func(http.ResponseWriter, *http.Request) { calls.Add(1) })
	first := harness.StartCLAMP(t)
	first.Participant("http", "{}")
	shared := maps.Clone(first.Env)
	delete(shared, "LISTEN_ADDR")
	second := harness.CLAMPAt(t, harness.StartDaemon(t, "clamp-runtime", shared))
	replicas := []*harness.CLAMP{first, second}
	second.Post(harness.CLAMPBase+"/commission", fmt.Sprintf(oneCall, target)).Want(200)

	// atBoth sends each request to both at once, and requires that just one accepts it.
	const n = 20
	atBoth := func(method, path, body string) {
		var requests sync.WaitGroup
		var accepted [n]atomic.Int32
		for i := range n {
			for _, replica := range replicas {
				requests.Go(func() {
					if reply := replica.Do(method, harness.CLAMPBase+path, fmt.Sprintf(body, i)); acknowledged(reply) {
						accepted[i].Add(1)
					} else if reply.Status/100 != 4 {
						t.Errorf("%s: %v", path, refusal(reply))
					}
				})
			}
		}
		requests.Wait()
		for i := range n {
			if got := accepted[i].Load(); got != 1 {
				t.Fatalf("%s for instance %d was accepted %d times", path, i, got)
			}
		}
	}
	order := func(state clamp.State) {
		atBoth(http.MethodPut, "/instantiation/command", `{"orderedState": "`+string(state)+`", "controlLoopIdentifierList": ["l%d:1.0.0"]}`)
	}
	awaitAll := func(at *harness.CLAMP, state clamp.State) {
		await.Equal(t, n, func() int {
			return strings.Count(at.Get(harness.CLAMPBase+"/instantiation").Body, fmt.Sprintf(`"state":%[1]q,"orderedState":%[1]q,"primed"`, state))
		})
	}
	atBoth(http.MethodPost, "/instantiation", `{"controlLoopList": [{"name": "l%d", "version": "1.0.0", "definition": "loop:1.0.0"}]}`)
	order(clamp.Passive)
	awaitAll(first, clamp.Passive)

	// Either may be the one that reads the topic, and has messages to publish.
	for i, state := range []clamp.State{clamp.Running, clamp.Passive} {
		order(state)
		replicas[i].Kill()
		awaitAll(replicas[1-i], state)
		replicas[i].Start()
	}
	if got := calls.Load(); got != n {
		t.Errorf("the participant made %d calls for %d instances", got, n)
	}
}
