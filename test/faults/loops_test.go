package faults

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"path/filepath"
	"strings"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
	"github.com/ricstack/ricstack/test/looptest"
)

func (r *rig) addControlLoop(agent replicas, router *process) *process {
	loop := r.addReplicated("control-loop", r.database, r.brokers, env{
		"POLICY_AGENT_URL": agent[0].URL, "DCAE_TOPIC": "alarms",
		"POLICY_DIR": filepath.Dir(r.file("loop.yaml", `
controlLoop: {controlLoopName: clear, trigger_policy: a, timeout: 600}
policies: [{id: a, actor: A1, recipe: DeletePolicy, target: VNF, retry: 2}]`)),
	})
	r.client(&stream{
		name: "control-loop alarms", outlets: []outlet{{"the finished runs", finishedRuns(loop[0])}, r.topic("POLICY-CL-MGT", `"FINAL`)},
		send: func(mark int) daemontest.Reply {
			return router.Post("/events/alarms?partitionKey="+node(mark), looptest.Onset("clear", fmt.Sprint("mark-", mark), fmt.Sprint("vnf-", mark)))
		},
	})
	const api = "/policy/api/v1/"
	r.setup = append(r.setup, func() { loop[0].Post(api+"policytypes", `{"policy_types": {"plain": {"version": "1.0.0"}}}`).Want(200) })
	r.client(&register{
		name: "control-loop policies", read: at(loop, api+"policies/key%d/versions/1.0.0"),
		next: putOrDelete(func(key, mark int) daemontest.Reply {
			return loop.Do("POST", api+"policies", fmt.Sprintf(`{"topology_template": {"policies": [{"key%d":
				{"version": "1.0.0", "type": "plain", "type_version": "1.0.0", "description": "mark-%d"}}]}}`, key, mark))
		}, remover(loop, api+"policies/key%d/versions/1.0.0")),
	})
	return loop[0]
}

func finishedRuns(loop *process) func() (map[int]bool, error) {
	return func() (map[int]bool, error) {
		in := newInbox()
		query := ""
		for {
			var page []struct{ ID int64 }
			reply := loop.Get("/control-loop/v1/runs?state=finished&limit=100" + query)
			if err := decode(reply, &page); err != nil || len(page) == 0 {
				return in.marks, err
			}
			in.add(reply.Body)
			query = fmt.Sprint("&before=", page[len(page)-1].ID)
		}
	}
}

func decode(reply daemontest.Reply, v any) error {
	if err := refusal(reply); err != nil {
		return err
	}
	return json.Unmarshal([]byte(reply.Body), v)
}

// template has an element for each of three participants, in two phases.
const template = `
policy_types: {shared: {version: 1.0.0}}
topology_template:
  policies: [{of-the-loop: {version: 1.0.0, type: shared, type_version: 1.0.0}}]
  node_templates:
    call:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.HttpControlLoopElement
      properties:
        participantType: org.onap.k8s.controlloop.HttpControlLoopParticipant:2.3.4
        baseUrl: %s
        configurationEntities: [{restSequence: [{httpMethod: POST, path: a}, {httpMethod: POST, path: b}]}]
    policy:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.PolicyControlLoopElement
      properties: {participantType: "org.onap.policy.controlloop.PolicyControlLoopParticipant:2.3.1", policy_id: "of-the-loop:1.0.0"}
    simulated:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.CDSControlLoopElement
      properties: {participantType: "org.onap.PM_CDS_Blueprint:1.0.0", startPhase: 1}
    loop:
      version: 1.0.0
      type: org.onap.policy.clamp.controlloop.ControlLoop
      properties: {elements: [call, policy, simulated]}`

// addCLAMP adds the participants, and one runtime, or two that share PostgreSQL.
func (r *rig) addCLAMP(loop *process) {
	host, port, _ := net.SplitHostPort(strings.TrimPrefix(r.linkTo(loop), "http://"))
	// The defaults would repeat a failed order only after 100 s, and give up after four times.
	config := env{"CONFIG_FILE": r.file("application.yaml", `
runtime: {participantParameters: {heartBeatMs: 1000, maxStatusWaitMs: 5000, updateParameters: {maxWaitMs: 5000, maxRetryCount: 100}}}
participant:
  intermediaryParameters: {reportingTimeIntervalMs: 4000}
  policyApiParameters: &server {hostname: %s, port: %s}
  policyPapParameters: *server`, host, port)}
	runtimes := r.addReplicated("clamp-runtime", r.database, r.brokers, config)
	r.setup = append(r.setup, func() { runtimes[0].Post(harness.CLAMPBase+"/commission", fmt.Sprintf(template, r.sink)).Want(200) })
	instances := instances(runtimes)
	ledger := &register{name: "clamp-runtime instances", read: instances.read, next: instances.next}
	w := r.client(ledger)
	for _, p := range []struct{ kind, api string }{{"http", "httpparticipant"}, {"policy", "policyparticipant"}, {"sim", "participantsim/v2"}} {
		participant := r.addStateful("clamp-participant-"+p.kind, r.database, r.brokers, config)
		w.checks = append(w.checks, func() error {
			return instances.arrivedAt(participant, "/onap/"+p.api+"/elements/key%d/1.0.0", ledger.keys())
		})
	}
	w.checks = append(w.checks, func() error {
		all, deployed := runtimes[0].Get(harness.CLAMPBase+"/instantiation"), loop.Get("/policy/pap/v1/policies/deployed")
		if strings.Contains(all.Body, `"RUNNING"`) != strings.Contains(deployed.Body, "of-the-loop") {
			return fmt.Errorf("the policy should be deployed just while an instance runs: %s for %s", deployed.Body, all.Body)
		}
		return nil
	})
	r.addCharts(config)
}

// instances are the keys of a register whose value is a description and an ordered state. They are
// read at one runtime and written at any.
type instances []*process

func instanceValue(description string, ordered clamp.State) string {
	return description + " " + string(ordered)
}

func (runtimes instances) get(key int) (*clamp.Loop, error) {
	var list struct{ ControlLoopList []*clamp.Loop }
	err := decode(runtimes[key%len(runtimes)].Get(fmt.Sprintf("%s/instantiation?name=key%d", harness.CLAMPBase, key)), &list)
	if len(list.ControlLoopList) == 0 {
		return nil, err
	}
	return list.ControlLoopList[0], nil
}

func (runtimes instances) read(key int) (string, error) {
	l, err := runtimes.get(key)
	if l == nil {
		return absent, err
	}
	return instanceValue(l.Description, l.OrderedState), nil
}

func (runtimes instances) next(random *rand.Rand, key, mark int) *change {
	runtime, toss := runtimes[random.IntN(len(runtimes))], random.IntN(2) == 0
	l, err := runtimes.get(key)
	ordered := clamp.Passive
	switch {
	case err != nil || l != nil && !l.State.Orderable():
		return nil
	case l == nil:
		description := fmt.Sprint("mark-", mark)
		return &change{instanceValue(description, clamp.Uninitialised), func() daemontest.Reply {
			return runtime.Post(harness.CLAMPBase+"/instantiation",
				fmt.Sprintf(`{"controlLoopList": [{"name": "key%d", "version": "1.0.0", "definition": "loop:1.0.0", "description": %q}]}`, key, description))
		}}
	case l.State == clamp.Uninitialised && toss:
		return &change{absent, func() daemontest.Reply { return runtime.Delete(harness.CLAMPBase + "/instantiation?name=" + l.Name) }}
	case l.State == clamp.Passive && toss:
		ordered = clamp.Running
	case l.State == clamp.Passive:
		ordered = clamp.Uninitialised
	}
	return &change{instanceValue(l.Description, ordered), func() daemontest.Reply {
		return runtime.Put(harness.CLAMPBase+"/instantiation/command", fmt.Sprintf(`{"orderedState": %q, "controlLoopIdentifierList": ["%s"]}`, ordered, l.ID()))
	}}
}

// arrivedAt returns nil if every instance rests in its ordered state, and so does the participant's element.
func (runtimes instances) arrivedAt(participant *process, path string, keys []int) error {
	for _, key := range keys {
		l, err := runtimes.get(key)
		if err != nil {
			return err
		}
		want := clamp.Uninitialised
		if l != nil {
			want = l.OrderedState
			if l.State != want {
				return fmt.Errorf("the instance is on its way: %+v", *l)
			}
		}
		var elements map[string]clamp.Element
		if err := decode(participant.Get(fmt.Sprintf(path, key)), &elements); err != nil {
			return err
		}
		if l == nil && len(elements) > 0 {
			return fmt.Errorf("key%d is deleted, and %s has %+v", key, participant.name, elements)
		}
		var states []clamp.State
		for _, e := range elements {
			if e.State != clamp.Uninitialised {
				states = append(states, e.State)
			}
		}
		if len(states) == 0 {
			states = append(states, clamp.Uninitialised)
		}
		if len(states) != 1 || states[0] != want {
			return fmt.Errorf("key%d is %s, and %s has %+v", key, want, participant.name, elements)
		}
	}
	return nil
}

func (r *rig) addCharts(config env) {
	// Onboarding asks nothing of a cluster, and the file names none.
	k8s := r.addStateful("clamp-participant-k8s", r.database, r.brokers, config, env{"HELM_DRIVER": "memory", "KUBECONFIG": r.file("kubeconfig", "")})
	const api = "/onap/k8sparticipant/helm"
	r.client(&register{
		name: "onboarded charts", read: among(k8s, api+"/charts"),
		next: putOrDelete(func(key, mark int) daemontest.Reply {
			return k8s.Onboard(fmt.Sprintf(`{"chartId": {"name": "key%d", "version": "1.0.0"}, "releaseName": "mark-%d"}`, key, mark), "", "")
		}, remover(k8s, api+"/chart/key%d/1.0.0")),
	})
}
