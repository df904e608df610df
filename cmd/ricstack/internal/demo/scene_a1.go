package demo

import (
	"cmp"
	"context"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

const (
	manager = "xapp-manager"
	xapp    = "threshold-xapp"

	thresholdPolicy = "tsapolicy145"
	thresholdTypeID = 20008
	thresholdType   = `{"name": "tsapolicy", "description": "tsa parameters", "policy_type_id": 20008, "create_schema": {
		"$schema": "http://json-schema.org/draft-07/schema#", "type": "object",
		"properties": {"threshold": {"type": "integer", "default": 0}}, "additionalProperties": false}}`
)

var a1Scenes = []scene{policyReachesXApp, agentRestoresPolicy}

var policyReachesXApp = scene{
	title:      "A policy goes from an rApp to an xApp",
	needs:      []string{manager, mediator, agent, xapp},
	skipReason: skipWithoutRIC(mediator),
	play: func(s *runner) {
		ric := ricAt(s, mediator)
		id := s.name(thresholdPolicy)
		awaitRoute(s)
		ensureType(s, thresholdTypeID, thresholdType)
		s.say(mediator, "has policy type 20008")
		awaitTypeInRIC(s, ric, thresholdTypeID, true)
		s.say(agent, "found the type in %s", ric)

		s.deleteLater(agent, policyPath(id))
		putPolicy(s, ric, thresholdTypeID, id, `{"threshold": 5}`)
		s.say(agent, `put policy %s {"threshold": 5} into %s, and stored it`, id, ric)
		followToXApp(s, id)
	},
}

var agentRestoresPolicy = scene{
	title: "The RIC loses everything, and the agent puts the policy back",
	needs: []string{manager, mediator, agent, xapp},
	skipReason: func(*runner) string {
		return "it kills a daemon and deletes its state, which the demo does only to a stack of its own"
	},
	play: func(s *runner) {
		s.do("crash the mediator", func(context.Context) error {
			return s.own.Crash(mediator, func() error { return os.RemoveAll(s.own.DataDir(mediator)) })
		})
		s.say(mediator, "was ended with kill -9, and its state was deleted")
		observe(s, mediator, "/a1-p/policytypes", func(types []int) bool { return len(types) == 0 })
		s.say(mediator, "is back, with no types and no policies")
		awaitTypeInRIC(s, ricAt(s, mediator), thresholdTypeID, false)
		observe(s, agent, "/policy_ids", func(ids []string) bool { return slices.Contains(ids, thresholdPolicy) })
		s.say(agent, "saw that the type is gone, and keeps the policy")

		ensureType(s, thresholdTypeID, thresholdType)
		s.say(mediator, "has policy type 20008 again")
		observe(s, mediator, typePath(thresholdTypeID)+"/policies", func(ids []string) bool { return slices.Contains(ids, thresholdPolicy) })
		s.say(agent, "restored %s", thresholdPolicy)
		followToXApp(s, thresholdPolicy)
	},
}

// awaitRoute waits until the mediator has a table that leads the xApp's policies to it.
func awaitRoute(s *runner) {
	type route struct {
		SubID int
		To    string
	}
	type process struct{ Table string }
	type routes struct {
		Routes    []route
		Processes []process
	}
	var address string
	for _, in := range observe(s, manager, descriptor.XAppsPath+"/"+xapp, func(x descriptor.XApp) bool { return x.Status == "deployed" }).Instances {
		s.say(manager, "registered %s, whose descriptor names the policy types %v", xapp, in.Policies)
		if in.Status == "running" {
			address = net.JoinHostPort(in.IP, strconv.Itoa(in.Port))
		}
	}
	// A stack that has run for a while also lists processes that have ended.
	seen := observe(s, manager, "/ric/v1/routes", func(r routes) bool {
		return slices.ContainsFunc(r.Routes, func(r route) bool { return r.SubID == thresholdTypeID && strings.Contains(r.To, address) }) &&
			!slices.ContainsFunc(r.Processes, func(p process) bool { return p.Table != "accepted" && s.own != nil })
	})
	accepted := slices.DeleteFunc(seen.Processes, func(p process) bool { return p.Table != "accepted" })
	s.say(manager, "routes type %d to %s, and %d processes have the table", thresholdTypeID, address, len(accepted))
}

func followToXApp(s *runner, id string) {
	journey := typePath(thresholdTypeID) + "/policies/" + id + "/journey"
	sent := func(d a1.Delivery) bool { return d.Outcome == a1.Sent }
	j := observe(s, mediator, journey, func(j a1.Journey) bool { return slices.ContainsFunc(j.Deliveries, sent) })
	for _, d := range j.Deliveries {
		if sent(d) {
			s.say(mediator, "stored it, and sent %s over RMR to %s", j.Operation, d.To)
		}
	}
	thresholds := observe(s, xapp, "/thresholds", func(t map[string]int) bool { return t[id] == 5 })
	s.say(xapp, "has the threshold at %d", thresholds[id])
	for _, r := range observe(s, mediator, journey, func(j a1.Journey) bool { return j.InForce }).Reports {
		s.say(mediator, "heard %s from %s", r.Status, r.HandlerID)
	}
	// The agent passes on the status of whichever dialect it speaks to the mediator.
	type status struct {
		Instance    string `json:"instance_status"`
		Enforcement string `json:"enforceStatus"`
	}
	st := observe(s, agent, "/policy_status?id="+id, func(st status) bool {
		return st.Instance == a1.InEffect || st.Enforcement == a1.EnforcementOf(true).Status
	})
	s.say(agent, "reads the status: %s", cmp.Or(st.Instance, st.Enforcement))
}
