package demo

import (
	"context"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/pkg/clamp"
)

const (
	clampHTTP = "clamp-participant-http"

	clampTemplate = `
topology_template:
  node_templates:
    %[1]s:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties:
        elements: ["%[1]sPolicy:1.0.0"]
    %[1]sPolicy:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: %[2]q
        configurationEntities:
          - restSequence:
              - httpMethod: PUT
                path: policy
                queryParams: {id: %[3]q, ric: %[4]q, service: clamp, type: 20008}
                body: {threshold: 9}
                expectedResponse: 201`
)

var clampScenes = []scene{controlLoopCreatesPolicy}

var controlLoopCreatesPolicy = scene{
	title:      "A CLAMP control loop creates an A1 policy",
	needs:      []string{brokers, reach.Clamp, clampHTTP, mediator, agent, xapp},
	skipReason: skipWithoutRIC(mediator),
	play: func(s *runner) {
		ric := ricAt(s, mediator)
		policy := s.name("from-clamp")
		definition := clamp.ID{Name: s.name("Threshold"), Version: "1.0.0"}
		instance := clamp.ID{Name: s.name("loop"), Version: "1.0.0"}
		ensureType(s, thresholdTypeID, thresholdType)
		awaitTypeInRIC(s, ric, thresholdTypeID, true)
		for _, p := range observe(s, reach.Clamp, reach.ClampBase+"/participants?name=HttpParticipant0", func(list []clamp.Participant) bool { return len(list) == 1 }) {
			s.say(reach.Clamp, "knows the participant %s as %s", p.Name, p.Health)
		}
		s.deleteLater(agent, policyPath(policy))
		s.deleteLater(reach.Clamp, reach.ClampPath("/commission", definition))
		s.call(reach.Clamp, http.MethodPost, reach.ClampBase+"/commission", fmt.Sprintf(clampTemplate, definition.Name, s.urls[agent], policy, ric), http.StatusOK)
		s.deleteLater(reach.Clamp, reach.ClampPath("/instantiation", instance))
		s.do("make the instance", func(ctx context.Context) error { return s.client.Instantiate(ctx, instance, definition, "") })
		s.say(reach.Clamp, "commissioned a TOSCA template with one HTTP element, and made the instance %s", instance.Name)

		s.undo("stop the instance", func(s *runner) { drive(s, instance, clamp.Uninitialised) })
		const acknowledged = "ordered %s over Kafka, and the participant acknowledged it"
		drive(s, instance, clamp.Passive)
		s.say(reach.Clamp, acknowledged, clamp.Passive)
		body := observe(s, agent, "/a1-policy-management/v1/policies/"+policy, func(p map[string]int) bool { return len(p) > 0 })
		s.say(agent, "got policy %s from the participant, with the threshold %d", policy, body["threshold"])
		thresholds := observe(s, xapp, "/thresholds", func(t map[string]int) bool { return t[policy] == 9 })
		s.say(xapp, "has the threshold at %d", thresholds[policy])
		drive(s, instance, clamp.Running)
		s.say(reach.Clamp, acknowledged, clamp.Running)
	},
}

func drive(s *runner, instance clamp.ID, state clamp.State) {
	s.do("order "+string(state), func(ctx context.Context) error { return s.client.Drive(ctx, instance, state, func(clamp.State) {}) })
}
