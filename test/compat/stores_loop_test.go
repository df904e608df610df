package compat

import (
	"fmt"
	"strings"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/test/harness"
	"github.com/ricstack/ricstack/test/looptest"
)

const (
	alarms   = "unauthenticated.DCAE_CL_OUTPUT"
	runs     = "/control-loop/v1/runs"
	deployed = "/policy/pap/v1/policies/deployed"
	helmAPI  = "/onap/k8sparticipant/helm"
)

// holdingLoop keeps its run and its lock until the alarm abates.
const holdingLoop = `
controlLoop: {controlLoopName: hold, trigger_policy: a, timeout: 0, abatement: true}
policies: [{id: a, actor: A1, recipe: DeletePolicy, target: VNF}]`

func abated(request string) string {
	return fmt.Sprintf(`{"closedLoopControlName": "hold", "requestID": %q, "closedLoopEventStatus": "ABATED"}`, request)
}

const template = `
policy_types: {onap.policies.controlloop.guard.common.FrequencyLimiter: {version: 1.0.0}}
topology_template:
  policies:
    - limit:
        version: 1.0.0
        type: onap.policies.controlloop.guard.common.FrequencyLimiter
        type_version: 1.0.0
        properties: {actor: APPC, operation: Restart, limit: 2, timeWindow: 10, timeUnits: minute}
  node_templates:
    call:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: ` + peerURL + `
        configurationEntities: [{restSequence: [{httpMethod: POST, path: unlock}]}]
    guard:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.PolicyControlLoopElement
      properties: {participantType: "org.onap.policy.controlloop.PolicyControlLoopParticipant:2.3.1", policy_id: "limit:1.0.0"}
    simulated:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.CDSControlLoopElement
      properties: {participantType: "org.onap.PM_CDS_Blueprint:1.0.0", startPhase: 1}
    loop:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: [call, guard, simulated]}`

// fromTheMuseum names a stored chart repository without its address, since no route lists those.
const fromTheMuseum = `
topology_template:
  node_templates:
    exhibit:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.KubernetesControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.K8SControlLoopParticipant:2.3.4
        chart: {chartId: {name: absent, version: 1.0.0}, namespace: ran, repository: {repoName: museum}}
    exhibition:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: [exhibit]}`

var loopStores = []store{{
	name: "control-loop",
	env: func(s *site) env {
		return env{"POLICY_AGENT_URL": peerURL, "RUN_RETENTION": "1000000h", "POLICY_DIR": strings.TrimSuffix(s.file("hold.yaml", holdingLoop), "hold.yaml")}
	},
	fill: func(s *site, d *harness.Daemon) {
		client := s.kafka()
		client.Send(alarms, looptest.Onset("hold", "over", "cu-1"), looptest.Onset("hold", "lasting", "cu-2"), abated("over"))
		d.Await(runs+"?requestId=over", 200, `"final_success"`)
		d.Await(runs+"?requestId=lasting", 200, `"holding"`)
	},
	paths: []string{runs, "/policy/api/v1/policytypes", "/policy/api/v1/policies", deployed},
	carryOn: func(s *site, d *harness.Daemon) {
		s.kafka().Send(alarms, strings.Replace(looptest.Onset("hold", "rival", "cu-2"), "looptest", "other", 1), abated("lasting"))
		d.Await(runs+"/3", 200, "locked by request lasting") // and no old event has started another run
		d.Await(runs+"?requestId=lasting", 200, `"final_success"`)
	},
}, {
	name: "clamp-participant-http", paths: []string{"/onap/httpparticipant/elements/running/1.0.0"},
}, {
	name: "clamp-participant-sim", paths: []string{"/onap/participantsim/v2/elements/running/1.0.0"},
}, {
	name: "clamp-participant-policy", paths: []string{"/onap/policyparticipant/elements/running/1.0.0"},
	env: func(s *site) env {
		_, port, _ := strings.Cut(s.daemons["control-loop"].Env["LISTEN_ADDR"], ":")
		return env{"CONFIG_FILE": s.file("application.yaml", `participant: {policyApiParameters: &a {hostname: 127.0.0.1, port: %s}, policyPapParameters: *a}`, port)}
	},
}, {
	name: "clamp-participant-k8s",
	env: func(s *site) env {
		return env{"HELM_DRIVER": "memory", "KUBECONFIG": s.file("kubeconfig", `{"current-context": "c",
			"clusters": [{"name": "c", "cluster": {"server": %q}}], "contexts": [{"name": "c", "context": {"cluster": "c"}}]}`, peerURL)}
	},
	fill: func(_ *site, d *harness.Daemon) {
		// With no cluster to install in, the chart shows what it was given by failing.
		d.Onboard(`{"releaseName": "north", "namespace": "ran", "overrideParams": {"band": "n78"}}`,
			`{{ fail (print "power " .Values.power " in " .Values.band) }}`, "power: 20").Want(200)
		d.Post(helmAPI+"/repo", `{"repoName": "museum", "address": "`+peerURL+`"}`).Want(201)
	},
	paths: []string{helmAPI + "/charts"},
	carryOn: func(_ *site, d *harness.Daemon) {
		d.Post(helmAPI+"/install", `{"name": "small", "version": "1.0.0"}`).Want(502, "power 20 in n78")
	},
}, {
	name: "clamp-runtime",
	fill: func(s *site, d *harness.Daemon) {
		await.Equal(s.t, 4, func() int { return strings.Count(d.Get(harness.CLAMPBase+"/participants").Body, `"HEALTHY"`) })
		d.Post(harness.CLAMPBase+"/commission", template).Want(200)
		runtime := harness.CLAMPAt(s.t, d)
		runtime.Instantiate("loop:1.0.0", "running", "idle")
		runtime.Move(clamp.Passive, "running")
		runtime.Move(clamp.Running, "running")
	},
	paths: []string{
		harness.CLAMPBase + "/commission", harness.CLAMPBase + "/commission/toscaservicetemplate",
		harness.CLAMPBase + "/instantiation", harness.CLAMPBase + "/participants",
	},
	carryOn: func(s *site, d *harness.Daemon) {
		runtime := harness.CLAMPAt(s.t, d)
		runtime.Move(clamp.Passive, "running")
		s.daemons["control-loop"].Get(deployed).WantJSON(200, "[]")
		runtime.Move(clamp.Passive, "idle")

		d.Post(harness.CLAMPBase+"/commission", fromTheMuseum).Want(200)
		runtime.Instantiate("exhibition:1.0.0", "visit")
		d.Put(harness.CLAMPBase+"/instantiation/command", `{"orderedState": "PASSIVE", "controlLoopIdentifierList": ["visit:1.0.0"]}`).Want(202)
		d.Await(harness.CLAMPBase+"/instantiation?name=visit", 200, "museum has no chart")
	},
}}
