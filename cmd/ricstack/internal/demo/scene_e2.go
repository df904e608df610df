package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"slices"

	"github.com/ricstack/ricstack/pkg/a1"
)

const (
	e2Sim         = "e2-sim"
	admissionXApp = "admission-xapp"

	admissionTypeID = 21000
)

var e2Scenes = []scene{policyLimitsAdmissions}

var policyLimitsAdmissions = scene{
	title: "A policy makes a gNB turn requests away",
	needs: []string{manager, mediator, agent, e2Sim, admissionXApp},
	skipReason: func(s *runner) string {
		if slices.Contains(read[[]int](s, mediator, "/a1-p/policytypes"), admissionTypeID) {
			if others := read[[]string](s, mediator, typePath(admissionTypeID)+"/policies"); len(others) > 0 {
				return fmt.Sprintf("the admission policy %s would change what the scene measures", others[0])
			}
		}
		return skipWithoutRIC(mediator)(s)
	},
	play: func(s *runner) {
		ric := ricAt(s, mediator)
		id := s.name("admission")
		type subscription struct {
			GNB        string
			Subscribed bool
		}
		type class struct{ Enforce bool }
		type status struct {
			Subscriptions []subscription
			Classes       []class
		}
		for _, sub := range observe(s, admissionXApp, "/status", func(st status) bool {
			return len(st.Subscriptions) > 0 && !slices.Contains(st.Classes, class{Enforce: true}) &&
				!slices.ContainsFunc(st.Subscriptions, func(sub subscription) bool { return !sub.Subscribed })
		}).Subscriptions {
			s.say(admissionXApp, "is subscribed to the SgNB Addition Requests of %s", sub.GNB)
		}
		traffic := read[json.RawMessage](s, e2Sim, "/sim/traffic")
		s.undo("restore the simulated traffic", func(s *runner) { s.call(e2Sim, http.MethodPut, "/sim/traffic", string(traffic), http.StatusOK) })
		measureRejections(s, 0, 0)

		ensureType(s, admissionTypeID, string(read[json.RawMessage](s, admissionXApp, "/policy-type")))
		s.say(mediator, "has policy type 21000")
		const policy = `{"enforce": true, "window_length": 1, "trigger_threshold": 10, "blocking_rate": 40}`
		s.deleteLater(agent, policyPath(id))
		putPolicy(s, ric, admissionTypeID, id, policy)
		s.say(agent, "put policy %s %s into %s", id, policy, ric)
		for _, r := range observe(s, mediator, typePath(admissionTypeID)+"/policies/"+id+"/journey", func(j a1.Journey) bool { return j.InForce }).Reports {
			s.say(mediator, "heard %s from %s", r.Status, r.HandlerID)
		}
		measureRejections(s, 40, 4) // which is more than five standard deviations
	},
}

// measureRejections has the gNB make a burst of requests, of which this percentage must be rejected.
func measureRejections(s *runner, percent, tolerance float64) {
	const requests = 5000
	type stats struct {
		Indications, Accepted, Rejected, Pending int
		Latency                                  struct{ P50 float64 } `json:"latency_ms"`
	}
	s.call(e2Sim, http.MethodPut, "/sim/traffic", `{"rate": 0}`, http.StatusOK)
	observe(s, e2Sim, "/sim/stats", func(st stats) bool { return st.Pending == 0 })
	s.call(e2Sim, http.MethodDelete, "/sim/stats", "", http.StatusOK)
	s.call(e2Sim, http.MethodPut, "/sim/traffic", fmt.Sprintf(`{"rate": 20000, "count": %d}`, requests), http.StatusOK)
	st := observe(s, e2Sim, "/sim/stats", func(st stats) bool { return st.Accepted+st.Rejected >= requests && st.Pending == 0 })
	measured := 100 * float64(st.Rejected) / float64(st.Accepted+st.Rejected)
	s.do("compare the reject rate with the policy's", func(context.Context) error {
		if math.Abs(measured-percent) > tolerance {
			return fmt.Errorf("%.1f%% were rejected, not %v%%", measured, percent)
		}
		return nil
	})
	s.say(e2Sim, "asked %d times over E2AP: %d accepted, %d rejected (%.1f%%); the median answer took %.2f ms",
		st.Accepted+st.Rejected, st.Accepted, st.Rejected, measured, st.Latency.P50)
}
