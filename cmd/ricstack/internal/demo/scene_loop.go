package demo

import (
	"net/http"
	"slices"
)

var loopScenes = []scene{emergencyUELeavesFailingCell}

var emergencyUELeavesFailingCell = scene{
	title: "A cell fails, and a control loop moves the emergency UE off it",
	needs: []string{"infra", "a1-pe-sim", vesCollector, coordinator, faultProducer, "message-router", "sleeping-cell-rapp", "control-loop", "policy-agent"},
	play: func(s *stage) {
		const (
			sim, rApp        = "a1-pe-sim", "sleeping-cell-rapp"
			cellPath, uePath = "/v1/ran/cells/Cell1", "/v1/ran/ues/emergency_ambulance"
			policiesPath     = "/v1/ran/policies/1000"
		)
		type ue struct{ ID, CellID string }
		type verdict struct {
			Failing             bool
			Latency, Throughput float64
		}
		judged := func(failing bool) verdict {
			return observe(s, rApp, "/cells", func(cells map[string]verdict) bool {
				v, known := cells["Cell1"]
				return known && v.Failing == failing
			})["Cell1"]
		}
		type ric struct{ State string }
		observe(s, "policy-agent", "/a1-policy/v2/rics/ric?ric_id=ric3", func(r ric) bool { return r.State == "AVAILABLE" })

		before := observe(s, sim, uePath, func(ue) bool { return true })
		s.call(sim, http.MethodPost, cellPath+"/start?reportingMethod=VES", "", http.StatusAccepted)
		s.call(sim, http.MethodPost, cellPath+"/startFailure?reportingMethod=VES", "", http.StatusAccepted)
		s.say(sim, "%s, which serves %s, begins to fail", before.CellID, before.ID)
		v := judged(true)
		s.say("rApp", "read its VES events from an ICS job: mean latency %.0f, throughput %.0f. It raises an ONSET", v.Latency, v.Throughput)
		for _, body := range observe(s, sim, policiesPath, func(policies map[string]string) bool { return len(policies) == 1 }) {
			s.say("control-loop", "put %s through the policy agent", body)
		}
		after := observe(s, sim, uePath, func(u ue) bool { return u.CellID != before.CellID })
		type cell struct{ ConnectedUserEquipments []string }
		left := observe(s, sim, cellPath, func(c cell) bool { return !slices.Contains(c.ConnectedUserEquipments, after.ID) })
		s.say(sim, "moved %s to %s; %v stays on %s", after.ID, after.CellID, left.ConnectedUserEquipments, before.CellID)

		s.call(sim, http.MethodPost, cellPath+"/stopFailure", "", http.StatusAccepted)
		s.call(sim, http.MethodPost, cellPath+"/start?reportingMethod=VES", "", http.StatusAccepted)
		v = judged(false)
		s.say("rApp", "sees the restarted cell recover: mean latency %.0f, throughput %.0f. It sends ABATED", v.Latency, v.Throughput)
		observe(s, sim, policiesPath, func(policies map[string]string) bool { return len(policies) == 0 })
		s.say("control-loop", "deleted the policy")
		s.call(sim, http.MethodPost, cellPath+"/stop", "", http.StatusAccepted)
	},
}
