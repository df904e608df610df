package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/httpcall"
)

const (
	peSim, rApp    = "a1-pe-sim", "sleeping-cell-rapp"
	steeringTypeID = 1000
	// emergency starts the ids of the UEs that the rApp looks after.
	emergency = "emergency"
)

var loopScenes = []scene{emergencyUELeavesFailingCell}

type ue struct {
	ID, CellID   string
	CellsInRange []string
}

type cell struct {
	ConnectedUserEquipments []string
	CurrentState            struct{ Value string }
}

func cellPath(id string) string { return "/v1/ran/cells/" + httpcall.Segment(id) }
func uePath(id string) string   { return "/v1/ran/ues/" + httpcall.Segment(id) }

// emergencyUE returns the first one that has a cell to go to, or a UE without an id.
func emergencyUE(s *runner) ue {
	for _, u := range read[struct{ UEs []ue }](s, peSim, "/v1/ran/ues").UEs {
		if strings.HasPrefix(u.ID, emergency) && len(u.CellsInRange) > 1 {
			return u
		}
	}
	return ue{}
}

var emergencyUELeavesFailingCell = scene{
	title: "A cell fails, and a control loop moves the emergency UE off it",
	needs: []string{brokers, peSim, vesCollector, coordinator, faultProducer, router, rApp, "control-loop", agent},
	skipReason: func(s *runner) string {
		u := emergencyUE(s)
		if u.ID == "" {
			return "the simulator has no UE whose id starts with emergency, and that has two cells in range"
		}
		if state := read[cell](s, peSim, cellPath(u.CellID)).CurrentState.Value; state != "ACTIVE" && state != "INACTIVE" {
			return fmt.Sprintf("%s, which serves %s, is already %s", u.CellID, u.ID, state)
		}
		return skipWithoutRIC(peSim)(s)
	},
	play: func(s *runner) {
		ric := ricAt(s, peSim)
		before := emergencyUE(s)
		path := cellPath(before.CellID)
		policiesPath := fmt.Sprint("/v1/ran/policies/", steeringTypeID)
		type verdict struct {
			Failing             bool
			Latency, Throughput float64
		}
		judged := func(failing bool) verdict {
			return observe(s, rApp, "/cells", func(cells map[string]verdict) bool {
				v, known := cells[before.CellID]
				return known && v.Failing == failing
			})[before.CellID]
		}
		awaitTypeInRIC(s, ric, steeringTypeID, true)
		others := read[map[string]string](s, peSim, policiesPath)
		// added waits until there is a new policy that names a UE or a cell, or until there is none again.
		added := func(name string, some bool) map[string]string {
			return observe(s, peSim, policiesPath, func(policies map[string]string) bool {
				maps.DeleteFunc(policies, func(id, body string) bool { return others[id] != "" || !strings.Contains(body, `"`+name+`"`) })
				return len(policies) > 0 == some
			})
		}

		stopCellForScene(s, ric, before.CellID)
		s.call(peSim, http.MethodPost, path+"/start?reportingMethod=VES", "", http.StatusAccepted)
		s.call(peSim, http.MethodPost, path+"/startFailure?reportingMethod=VES", "", http.StatusAccepted)
		s.say(peSim, "%s, which serves %s, begins to fail", before.CellID, before.ID)
		v := judged(true)
		s.say("rApp", "read its VES events from an ICS job: mean latency %.0f, throughput %.0f. It raises an ONSET", v.Latency, v.Throughput)
		for _, body := range added(before.ID, true) {
			s.say("control-loop", "put %s through the policy agent", body)
		}
		after := observe(s, peSim, uePath(before.ID), func(u ue) bool { return u.CellID != before.CellID })
		left := observe(s, peSim, path, func(c cell) bool { return !slices.Contains(c.ConnectedUserEquipments, after.ID) })
		s.say(peSim, "moved %s to %s; %v stays on %s", after.ID, after.CellID, left.ConnectedUserEquipments, before.CellID)

		s.call(peSim, http.MethodPost, path+"/stopFailure", "", http.StatusAccepted)
		s.call(peSim, http.MethodPost, path+"/start?reportingMethod=VES", "", http.StatusAccepted)
		v = judged(false)
		s.say("rApp", "sees the restarted cell recover: mean latency %.0f, throughput %.0f. It sends ABATED", v.Latency, v.Throughput)
		added(before.CellID, false)
		s.say("control-loop", "deleted the policy")
		stopCell(s, path)
	},
}

func stopCell(s *runner, path string) {
	if read[cell](s, peSim, path).CurrentState.Value != "INACTIVE" {
		s.call(peSim, http.MethodPost, path+"/stop", "", http.StatusAccepted)
	}
}

// stopCellForScene stops a cell, and notes how to put it and its emergency UEs back as they were.
func stopCellForScene(s *runner, ric, id string) {
	path := cellPath(id)
	found := read[cell](s, peSim, path)
	if found.CurrentState.Value != "INACTIVE" {
		was := read[struct {
			Interval        json.Number
			ReportingMethod string
			Event           json.RawMessage
		}](s, peSim, path+"/pmConfig")
		query := url.Values{"interval": {was.Interval.String()}, "reportingMethod": {was.ReportingMethod}}
		s.undo("start "+id+" again", func(s *runner) {
			s.call(peSim, http.MethodPost, path+"/start?"+query.Encode(), string(was.Event), http.StatusAccepted)
		})
	}
	for _, ue := range found.ConnectedUserEquipments {
		if strings.HasPrefix(ue, emergency) {
			s.deleteLater(agent, policyPath(s.name("return")))
			s.undo("move "+ue+" back", func(s *runner) { moveUE(s, ric, ue, id) })
		}
	}
	// If the scene is cut short, the rApp holds its alarm until it hears that the cell is well.
	s.undo("end the failure of "+id, func(s *runner) {
		type verdicts = map[string]struct{ Failing bool }
		stopCell(s, path)
		if read[verdicts](s, rApp, "/cells")[id].Failing {
			s.call(peSim, http.MethodPost, path+"/start?reportingMethod=VES", "", http.StatusAccepted)
			observe(s, rApp, "/cells", func(cells verdicts) bool { return !cells[id].Failing })
			stopCell(s, path)
		}
	})
	stopCell(s, path)
}

// moveUE takes a policy, since deleting one moves nobody. It has an effect only once the loop's is gone.
func moveUE(s *runner, ric, id, to string) {
	s.until("move the UE", func(context.Context) error {
		try := *s
		putPolicy(&try, ric, steeringTypeID, s.name("return"), fmt.Sprintf(`{"scope": {"ueId": %q}, "resources": [{"cellIdList": [%q], "preference": "SHALL"}]}`, id, to))
		if now := read[ue](&try, peSim, uePath(id)); try.err == nil && now.CellID != to {
			return fmt.Errorf("it stays on %s", now.CellID)
		}
		return try.err
	})
}
