package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"

	"github.com/ricstack/ricstack/pkg/a1"
)

const (
	e2Sim         = "e2-sim"
	admissionXApp = "admission-xapp"
)

var e2Scenes = []scene{policyLimitsAdmissions}

var policyLimitsAdmissions = scene{
	title: "A policy makes a gNB turn requests away",
	needs: []string{"xapp-manager", mediator, agent, e2Sim, admissionXApp},
	play: func(s *stage) {
		type subscription struct {
			GNB        string
			Subscribed bool
		}
		type status struct{ Subscriptions []subscription }
		for _, sub := range observe(s, admissionXApp, "/status", func(st status) bool {
			return len(st.Subscriptions) == 1 && st.Subscriptions[0].Subscribed
		}).Subscriptions {
			s.say(admissionXApp, "is subscribed to the SgNB Addition Requests of %s", sub.GNB)
		}
		measureRejections(s, 0, 0)

		policyType := observe(s, admissionXApp, "/policy-type", func(json.RawMessage) bool { return true })
		s.call(mediator, http.MethodPut, "/a1-p/policytypes/21000", string(policyType), http.StatusCreated)
		s.say(mediator, "has policy type 21000")
		const policy = `{"enforce": true, "window_length": 1, "trigger_threshold": 10, "blocking_rate": 40}`
		s.until("put the policy once the agent has found its type", func(ctx context.Context) error {
			_, err := s.http.Do(ctx, http.MethodPut, s.stack.URL(agent)+"/policy?id=admission&ric=ric1&service=demo&type=21000", []byte(policy))
			return err
		})
		s.say(agent, "put policy admission %s into ric1", policy)
		for _, r := range observe(s, mediator, "/a1-p/policytypes/21000/policies/admission/journey", func(j a1.Journey) bool { return j.InForce }).Reports {
			s.say(mediator, "heard %s from %s", r.Status, r.HandlerID)
		}
		measureRejections(s, 40, 4) // which is more than five standard deviations
	},
}

// measureRejections has the gNB make a burst of requests, of which this percentage must be rejected.
func measureRejections(s *stage, percent, tolerance float64) {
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
