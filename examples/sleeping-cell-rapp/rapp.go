package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/ves"
)

type cell struct {
	samples []sample
	ues     []string // the emergency UEs of its last report
}

// An alarm lasts for as long as one UE should avoid one cell.
type alarm struct{ cell, ue string }

type rApp struct {
	config
	publish func(context.Context, controlloop.Event) error
	raised  map[alarm]bool // review's own

	mu       sync.Mutex
	cells    map[string]*cell
	verdicts map[string]verdict
}

// receive takes one VES event from the job. The topic also has other network functions' measurements,
// which name no cell and are passed over.
func (a *rApp) receive(c *gin.Context) error {
	var body struct {
		Event struct {
			CommonEventHeader struct{ LastEpochMicrosec float64 }
			MeasurementFields struct{ AdditionalMeasurements []ves.NamedMap }
		}
	}
	if err := httpapi.DecodeObject(c, &body); err != nil {
		return err
	}
	values := map[string]map[string]string{}
	for _, m := range body.Event.MeasurementFields.AdditionalMeasurements {
		values[m.Name] = m.Map
	}
	id := values["identifier"]["value"]
	if id == "" {
		return httpapi.WriteEmpty(c, http.StatusNoContent)
	}
	latency, badLatency := strconv.ParseFloat(values["latency"]["value"], 64)
	throughput, badThroughput := strconv.ParseFloat(values["throughput"]["value"], 64)
	if sum := latency + throughput; badLatency != nil || badThroughput != nil || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return httpapi.Errorf(http.StatusBadRequest, "a cell's event needs the measurements latency and throughput")
	}
	at := time.UnixMicro(int64(body.Event.CommonEventHeader.LastEpochMicrosec))
	if now := time.Now(); at.After(now) {
		at = now
	}

	a.mu.Lock()
	defer a.mu.Unlock()
	if a.cells[id] == nil {
		a.cells[id] = new(cell)
	}
	known := a.cells[id]
	known.samples = append(known.samples, sample{at, latency, throughput})
	known.ues = slices.DeleteFunc(slices.Sorted(maps.Keys(values["trafficModel"])), func(ue string) bool { return !strings.HasPrefix(ue, a.Prefix) })
	return httpapi.WriteEmpty(c, http.StatusOK)
}

func (a *rApp) listVerdicts(c *gin.Context) error {
	a.mu.Lock()
	verdicts := maps.Clone(a.verdicts)
	a.mu.Unlock()
	return httpapi.WriteJSON(c, http.StatusOK, verdicts)
}

// wanted judges every cell, and returns the alarms that should stand. A silent cell keeps its verdict.
func (a *rApp) wanted(now time.Time) map[alarm]bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	alarms := map[alarm]bool{}
	for id, c := range a.cells {
		c.samples = slices.DeleteFunc(c.samples, expired(now, a.Slot))
		if v, ok := judge(c.samples, now, a.Slot); ok {
			a.verdicts[id] = v
		}
		if a.verdicts[id].Failing {
			for _, ue := range c.ues {
				alarms[alarm{id, ue}] = true
			}
		}
	}
	return alarms
}

// review raises and abates alarms. What could not be sent is sent by the next one.
func (a *rApp) review(ctx context.Context, now time.Time) (problems error) {
	wanted := a.wanted(now)
	for al := range wanted {
		if a.raised[al] {
			continue
		}
		err := a.publish(ctx, a.event(al, controlloop.Onset))
		problems = errors.Join(problems, err)
		if err == nil {
			a.raised[al] = true
		}
	}
	for al := range a.raised {
		if wanted[al] {
			continue
		}
		err := a.publish(ctx, a.event(al, controlloop.Abated))
		problems = errors.Join(problems, err)
		if err == nil {
			delete(a.raised, al)
		}
	}
	return problems
}

// event derives its requestID from the alarm, so that an ABATED after a restart still finds its run.
func (a *rApp) event(al alarm, status string) controlloop.Event {
	type object = map[string]any
	id := uuid.NewSHA1(uuid.NameSpaceOID, fmt.Appendf(nil, "%q %q %q", a.RIC, al.cell, al.ue)).String()
	payload, _ := jsondoc.Encode(object{"ric_id": a.RIC, "policytype_id": a.PolicyType, "policy_data": object{
		"scope":     object{"ueId": al.ue},
		"resources": []object{{"cellIdList": []string{al.cell}, "preference": "AVOID"}},
	}})
	return controlloop.Event{
		Loop: a.Loop, RequestID: id, Status: status, From: name, Payload: string(payload),
		TargetType: "PNF", Target: "pnf.pnf-name", AAI: map[string]string{"pnf.pnf-name": al.cell + "/" + al.ue},
	}
}
