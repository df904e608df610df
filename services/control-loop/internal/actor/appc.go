package actor

import (
	"context"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

const modifyConfig = "ModifyConfig"

// appcLegacy reconfigures a VNF, which may be another than the one that raised the alarm.
type appcLegacy struct {
	sink
	inventory *Inventory
}

func (a appcLegacy) Perform(ctx context.Context, r engine.Request) (engine.Outcome, error) {
	vnf, err := a.inventory.vnfOfModel(ctx, r.Event, r.Policy.Target.ResourceID)
	if err != nil {
		return engine.Outcome{}, err
	}
	payload := decoded(r.Policy.Payload)
	payload[engine.KeyVNFID] = vnf
	type header struct {
		TimeStamp                       int64
		APIver, RequestID, SubRequestID string
		RequestTrack, Flags             [0]string
	}
	return a.request(ctx, r, struct {
		CommonHeader header
		Action       string
		Payload      map[string]any
	}{header{TimeStamp: time.Now().UnixMilli(), APIver: "1.01", RequestID: r.Event.RequestID, SubRequestID: r.SubRequestID}, modifyConfig, payload})
}

func (appcLegacy) read(record []byte) (string, engine.Outcome) {
	var answer struct {
		CommonHeader struct{ SubRequestID string }
		Status       *status
	}
	if jsondoc.Decode(record, &answer) != nil {
		return "", engine.Outcome{}
	}
	result := controlloop.FailureException
	switch s := answer.Status; {
	case s == nil || s.code() == 100: // requests share the topic, and are told by having no status
		result = ""
	case s.code() == 400:
		result = controlloop.Success
	case s.code() == 500:
		result = controlloop.Failure
	}
	return answer.CommonHeader.SubRequestID, answer.Status.outcome(result)
}

const configModify = "ConfigModify"

var lcmRecipes = []string{"Restart", "Rebuild", "Migrate", configModify}

// appcLCM is APPC's life cycle management API.
type appcLCM struct{ sink }

func (a appcLCM) Perform(ctx context.Context, r engine.Request) (engine.Outcome, error) {
	action := canonicalRecipe(r.Policy.Recipe, lcmRecipes)
	input := map[string]any{
		"common-header": map[string]any{
			"timestamp": time.Now().UTC().Format("2006-01-02T15:04:05.000Z"), "api-ver": "2.00", "originator-id": r.Event.RequestID,
			"request-id": r.Event.RequestID, "sub-request-id": r.SubRequestID, "flags": struct{}{},
		},
		"action": action, "action-identifiers": map[string]string{"vnf-id": r.Entity},
	}
	if action == configModify && r.Policy.Payload != nil {
		payload, err := jsondoc.Encode(r.Policy.Payload)
		if err != nil {
			return engine.Outcome{}, err
		}
		input["payload"] = string(payload)
	}
	return a.request(ctx, r, wrap("2.0", strings.ToLower(action), r, input))
}

func (appcLCM) read(record []byte) (string, engine.Outcome) {
	var answer struct {
		Body struct {
			Output struct {
				Header struct {
					SubRequestID string `json:"sub-request-id"`
				} `json:"common-header"`
				Status *status
			}
		}
	}
	if jsondoc.Decode(record, &answer) != nil {
		return "", engine.Outcome{}
	}
	output, result := answer.Body.Output, controlloop.FailureException
	if output.Status != nil {
		switch code := output.Status.code(); {
		case code == 100 || code >= 500 && code <= 599: // accepted, or one part of several is done
			result = ""
		case code == 400:
			result = controlloop.Success
		case code >= 401 && code <= 406 || code == 450:
			result = controlloop.Failure
		}
	}
	return output.Header.SubRequestID, output.Status.outcome(result)
}
