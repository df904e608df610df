package sample

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/gateway"
)

const (
	mediator, simulator = "a1-mediator", "a1-sim"
	agent, agentBase    = "policy-agent", "/a1-policy/v2"
)

type policy struct {
	id, ric, typeID, service, body string
	// status is what the simulated RIC is to say of the policy.
	status string
}

// Of those in ric1, threshold-negative is refused by its xApp, and energy-night has no xApp to go to.
var policies = []policy{
	{"threshold-urban", "ric1", "20008", "load-balancer", `{"threshold": 70}`, ""},
	{"threshold-rural", "ric1", "20008", "load-balancer", `{"threshold": 40}`, ""},
	{"threshold-negative", "ric1", "20008", "load-balancer", `{"threshold": -5}`, ""},
	{"admission-busy-hour", "ric1", "21000", "load-balancer", `{"enforce": true, "window_length": 1, "trigger_threshold": 300, "blocking_rate": 25}`, ""},
	{"energy-night", "ric1", "20100", "energy-saver", `{"cells": ["Cell5", "Cell6"], "mode": "carrier_off",
		"window": {"from": "01:00", "until": "05:00", "days": ["Mon", "Tue", "Wed", "Thu", "Fri"]}, "wake_at_load_percent": 60, "keep_emergency_coverage": true}`, ""},
	{"qos-video-slice", "ric2", qosType, "slice-assurance", `{"scope": {"sliceId": {"sst": 1, "sd": "00A1B2", "plmnId": {"mcc": "001", "mnc": "01"}}, "5qi": 2},
		"qosObjectives": {"gfbr": 4000, "mfbr": 12000, "priorityLevel": 40, "pdb": 150}}`, "status=ENFORCED"},
	{"qos-factory-slice", "ric2", qosType, "slice-assurance", `{"scope": {"sliceId": {"sst": 2, "plmnId": {"mcc": "001", "mnc": "01"}}, "5qi": 82},
		"qosObjectives": {"priorityLevel": 19, "pdb": 10}}`, "status=NOT_ENFORCED&reason=SCOPE_NOT_APPLICABLE"},
	{"steer-tram", "ric3", "1000", "load-balancer", `{"scope": {"ueId": "tram_1"}, "resources": [{"cellIdList": ["Cell4", "Cell5"], "preference": "PREFER"}]}`, ""},
	{"steer-meter", "ric3", "1000", "energy-saver", `{"scope": {"ueId": "meter_2"}, "resources": [{"cellIdList": ["Cell6"], "preference": "AVOID"}]}`, ""},
}

const qosType = "QoSTarget_1.0.0"

func (f filler) policies() error {
	return inOrder(f.policyTypes, f.services,
		func() error { return each(policies, f.putPolicy) },
		func() error { return each(policies, f.awaitAnswer) })
}

func (f filler) policyTypes() error {
	const types = "/a1-p/policytypes/"
	admission, err := reach.Get[json.RawMessage](f.ctx, f.Client, "admission-xapp", "/policy-type")
	if err != nil {
		return err
	}
	for id, body := range map[string][]byte{"20008": file("type-threshold.json"), "20100": file("type-energy.json"), "21000": admission} {
		if err := f.putIfMissing(mediator, types+id, body); err != nil {
			return err
		}
	}
	return f.createIfMissing(simulator, "/A1-P/v2/policytypes/"+qosType, func() error {
		return f.call(simulator, http.MethodPut, "/policytype?id="+qosType, file("type-qos.json"))
	})
}

func (f filler) services() error {
	return each(policies, func(p policy) error {
		return f.createIfMissing(agent, agentBase+"/services?service_id="+p.service, func() error {
			return f.call(agent, http.MethodPut, agentBase+"/services", fmt.Appendf(nil, `{"service_id": %q}`, p.service))
		})
	})
}

func (f filler) putPolicy(p policy) error {
	err := f.createIfMissing(agent, agentBase+"/policies/"+p.id, func() error {
		return f.call(agent, http.MethodPut, agentBase+"/policies", fmt.Appendf(nil,
			`{"policy_id": %q, "ric_id": %q, "policytype_id": %q, "service_id": %q, "policy_data": %s}`, p.id, p.ric, p.typeID, p.service, p.body))
	})
	if err != nil || p.status == "" {
		return err
	}
	// Each time, since the simulator forgets.
	return f.call(simulator, http.MethodPut, "/status?policyid="+p.id+"&"+p.status, nil)
}

// awaitAnswer fails while a policy is still on its way to an xApp.
func (f filler) awaitAnswer(p policy) error {
	j, err := reach.Get[gateway.Journey](f.ctx, f.Client, stack.Gateway, "/gateway/v1/policies/"+p.id+"/journey")
	stop, stopped := j.Stop()
	if err != nil || !stopped || stop.State == gateway.Failed || p.typeID == "20100" && stop.What == "routed" {
		return err
	}
	return fmt.Errorf("%s is at %s: %s", p.id, stop.At, stop.Detail)
}
