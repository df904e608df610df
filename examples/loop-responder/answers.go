package main

import (
	"cmp"
	"encoding/json"
)

const (
	sdnrRequests, sdnrAnswers = "SDNR-CL", "SDNR-CL-RSP"
	lcmRequests, lcmAnswers   = "APPC-LCM-READ", "APPC-LCM-WRITE"
	legacyTopic               = "APPC-CL"
)

type outcome string

const (
	accepted outcome = "ACCEPTED"
	success  outcome = "SUCCESS"
	failure  outcome = "FAILURE"
)

// The protocols disagree: 400 is SDNR's failure and APPC's success.
var codes = map[string]map[outcome]int{
	sdnrRequests: {accepted: 100, success: 200, failure: 400},
	lcmRequests:  {accepted: 100, success: 400, failure: 401},
	legacyTopic:  {accepted: 100, success: 400, failure: 500},
}

// A request is one of any protocol. APPC legacy has at the top what the others have in body.input.
type request struct {
	input
	Body          struct{ Input input }
	Version       string
	RPCName       string `json:"rpc-name"`
	CorrelationID string `json:"correlation-id"`
}

type input struct {
	CommonHeader json.RawMessage
	LCMHeader    json.RawMessage `json:"common-header"`
	Action       string
	Payload      json.RawMessage
	Status       json.RawMessage
}

func (r request) action() string { return cmp.Or(r.Action, r.Body.Input.Action) }

type object = map[string]any

// answer echoes the request's header, whose sub-request ID is what the control loop matches.
func (r request) answer(requestTopic string, o outcome) (topic string, answer object) {
	code, in := codes[requestTopic][o], r.Body.Input
	var output object
	switch requestTopic {
	case legacyTopic:
		return legacyTopic, object{"CommonHeader": r.CommonHeader, "Status": object{"Code": code, "Value": o}}
	case sdnrRequests:
		topic, output = sdnrAnswers, object{"CommonHeader": in.CommonHeader, "Status": object{"Code": code, "Value": o}, "Payload": in.Payload}
	default:
		topic, output = lcmAnswers, object{"common-header": in.LCMHeader, "status": object{"code": code, "message": o}}
	}
	return topic, object{"body": object{"output": output}, "version": r.Version, "rpc-name": r.RPCName, "correlation-id": r.CorrelationID, "type": "response"}
}
