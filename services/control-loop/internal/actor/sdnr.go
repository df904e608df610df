package actor

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

// sdnr passes any operation, with the event's payload, to the SDN controller for the radio network.
type sdnr struct{ sink }

func (a sdnr) Perform(ctx context.Context, r engine.Request) (engine.Outcome, error) {
	if r.Event.Payload == "" {
		return engine.Outcome{}, errors.New("the event has no payload for SDNR")
	}
	type header struct {
		TimeStamp, APIVer, RequestID, SubRequestID string
		RequestTrack, Flags                        struct{}
	}
	return a.request(ctx, r, wrap("1.0", strings.ToLower(r.Policy.Recipe), r, struct {
		CommonHeader    header
		Action, Payload string
	}{header{TimeStamp: timestamp(), APIVer: "1.0", RequestID: r.Event.RequestID, SubRequestID: r.SubRequestID}, r.Policy.Recipe, r.Event.Payload}))
}

func (sdnr) read(record []byte) (string, engine.Outcome) {
	var answer struct {
		Body struct {
			Output struct {
				CommonHeader struct{ SubRequestID string }
				Status       *status
				Payload      json.RawMessage
			}
		}
	}
	if jsondoc.Decode(record, &answer) != nil {
		return "", engine.Outcome{}
	}
	output := answer.Body.Output
	outcome := output.Status.outcome(controlloop.Failure)
	if output.Status != nil {
		switch output.Status.code() {
		case 100:
			outcome.Result = ""
		case 200, 500: // 500 is a partial success
			outcome.Result = controlloop.Success
		}
	}
	if json.Unmarshal(output.Payload, &outcome.Payload) != nil {
		outcome.Payload = string(output.Payload)
	}
	return output.CommonHeader.SubRequestID, outcome
}
