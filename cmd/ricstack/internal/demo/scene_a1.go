package demo

import (
	"context"
	"net/http"
	"os"
	"slices"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

const (
	mediator = "a1-mediator"
	agent    = "policy-agent"
	manager  = "xapp-manager"
	xapp     = "threshold-xapp"

	typePath      = "/a1-p/policytypes/20008"
	thresholdType = `{"name": "tsapolicy", "description": "tsa parameters", "policy_type_id": 20008, "create_schema": {
		"$schema": "http://json-schema.org/draft-07/schema#", "type": "object",
		"properties": {"threshold": {"type": "integer", "default": 0}}, "additionalProperties": false}}`
)

var a1Scenes = []scene{policyReachesXApp, agentRestoresPolicy}

var policyReachesXApp = scene{
	title: "A policy goes from an rApp to an xApp",
	needs: []string{manager, mediator, agent, xapp},
	play: func(s *stage) {
		awaitRoute(s)
		s.call(mediator, http.MethodPut, typePath, thresholdType, http.StatusCreated)
		s.say(mediator, "has policy type 20008")
		awaitTypes(s, "20008")
		s.say(agent, "found the type in ric1")

		s.call(agent, http.MethodPut, "/policy?id=tsapolicy145&ric=ric1&service=demo&type=20008", `{"threshold": 5}`, http.StatusCreated)
		s.say(agent, `put policy tsapolicy145 {"threshold": 5} into ric1, and stored it`)
		followToXApp(s)
	},
}

var agentRestoresPolicy = scene{
	title: "The RIC loses everything, and the agent puts the policy back",
	needs: []string{manager, mediator, agent, xapp},
	play: func(s *stage) {
		s.do("crash the mediator", func(context.Context) error {
			return s.stack.Crash(mediator, func() error { return os.RemoveAll(s.stack.DataDir(mediator)) })
		})
		s.say(mediator, "was ended with kill -9, and its state was deleted")
		observe(s, mediator, "/a1-p/policytypes", func(types []int) bool { return len(types) == 0 })
		s.say(mediator, "is back, with no types and no policies")
		awaitTypes(s)
		observe(s, agent, "/policy_ids", func(ids []string) bool { return slices.Contains(ids, "tsapolicy145") })
		s.say(agent, "saw that the type is gone, and keeps the policy")

		s.call(mediator, http.MethodPut, typePath, thresholdType, http.StatusCreated)
		s.say(mediator, "has policy type 20008 again")
		observe(s, mediator, typePath+"/policies", func(ids []string) bool { return slices.Contains(ids, "tsapolicy145") })
		s.say(agent, "restored tsapolicy145")
		followToXApp(s)
	},
}

// awaitRoute waits until every process has a table that leads the xApp's policies to it.
func awaitRoute(s *stage) {
	type route struct {
		SubID int
		To    string
	}
	type process struct{ Table string }
	type routes struct {
		Routes    []route
		Processes []process
	}
	for _, in := range observe(s, manager, descriptor.XAppsPath+"/"+xapp, func(x descriptor.XApp) bool { return x.Status == "deployed" }).Instances {
		s.say(manager, "registered %s, whose descriptor names the policy types %v", xapp, in.Policies)
	}
	wanted := route{20008, s.stack.Addr(xapp, "rmr")}
	seen := observe(s, manager, "/ric/v1/routes", func(r routes) bool {
		return slices.Contains(r.Routes, wanted) && !slices.ContainsFunc(r.Processes, func(p process) bool { return p.Table != "accepted" })
	})
	s.say(manager, "routes type %d to %s, and %d processes have the table", wanted.SubID, wanted.To, len(seen.Processes))
}

// awaitTypes waits until the agent has ric1 available with exactly these types.
func awaitTypes(s *stage, types ...string) {
	type ric struct {
		State string
		Types []string `json:"policyTypeIds"`
	}
	observe(s, agent, "/a1-policy-management/v1/rics/ric1", func(r ric) bool { return r.State == "AVAILABLE" && slices.Equal(r.Types, types) })
}

func followToXApp(s *stage) {
	const journey = typePath + "/policies/tsapolicy145/journey"
	j := observe(s, mediator, journey, func(j a1.Journey) bool { return len(j.Deliveries) == 1 && j.Deliveries[0].Outcome == a1.Sent })
	for _, d := range j.Deliveries {
		s.say(mediator, "stored it, and sent %s over RMR to %s", j.Operation, d.To)
	}
	thresholds := observe(s, xapp, "/thresholds", func(t map[string]int) bool { return t["tsapolicy145"] == 5 })
	s.say(xapp, "has the threshold at %d", thresholds["tsapolicy145"])
	for _, r := range observe(s, mediator, journey, func(j a1.Journey) bool { return j.InForce }).Reports {
		s.say(mediator, "heard %s from %s", r.Status, r.HandlerID)
	}
	status := observe(s, agent, "/policy_status?id=tsapolicy145", func(st a1.InstanceStatus) bool { return st.Status == a1.InEffect })
	s.say(agent, "reads the status: %s", status.Status)
}
