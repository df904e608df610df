package demo

import (
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/pkg/clamp"
)

const (
	clampRuntime = "clamp-runtime"
	clampHTTP    = "clamp-participant-http"

	clampBase     = "/onap/controlloop/v2"
	clampTemplate = `
topology_template:
  node_templates:
    ThresholdPolicy:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: %s
        configurationEntities:
          - restSequence:
              - httpMethod: PUT
                path: policy
                queryParams: {id: from-clamp, ric: ric1, service: clamp, type: 20008}
                body: {threshold: 9}
                expectedResponse: 201
    Threshold:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties:
        elements: ["ThresholdPolicy:1.0.0"]`
)

var clampScenes = []scene{controlLoopCreatesPolicy}

var controlLoopCreatesPolicy = scene{
	title: "A CLAMP control loop creates an A1 policy",
	needs: []string{"infra", clampRuntime, clampHTTP, mediator, agent, xapp},
	play: func(s *stage) {
		for _, p := range observe(s, clampRuntime, clampBase+"/participants?name=HttpParticipant0", func(list []clamp.Participant) bool { return len(list) == 1 }) {
			s.say(clampRuntime, "knows the participant %s as %s", p.Name, p.Health)
		}
		s.call(clampRuntime, http.MethodPost, clampBase+"/commission", fmt.Sprintf(clampTemplate, s.stack.URL(agent)), http.StatusOK)
		s.call(clampRuntime, http.MethodPost, clampBase+"/instantiation",
			`{"controlLoopList": [{"name": "demo", "version": "1.0.0", "definition": "Threshold:1.0.0"}]}`, http.StatusOK)
		s.say(clampRuntime, "commissioned a TOSCA template with one HTTP element, and made the instance demo")

		orderLoop(s, clamp.Passive)
		policy := observe(s, agent, "/a1-policy-management/v1/policies/from-clamp", func(p map[string]int) bool { return len(p) > 0 })
		s.say(agent, "got policy from-clamp from the participant, with the threshold %d", policy["threshold"])
		thresholds := observe(s, xapp, "/thresholds", func(t map[string]int) bool { return t["from-clamp"] == 9 })
		s.say(xapp, "has the threshold at %d", thresholds["from-clamp"])
		orderLoop(s, clamp.Running)
	},
}

func orderLoop(s *stage, state clamp.State) {
	s.call(clampRuntime, http.MethodPut, clampBase+"/instantiation/command",
		fmt.Sprintf(`{"orderedState": %q, "controlLoopIdentifierList": ["demo:1.0.0"]}`, state), http.StatusAccepted)
	observe(s, clampRuntime, clampBase+"/instantiation?name=demo", func(body map[string][]clamp.Loop) bool {
		return len(body["controlLoopList"]) == 1 && body["controlLoopList"][0].State == state
	})
	s.say(clampRuntime, "ordered %s over Kafka, and the participant acknowledged it", state)
}
