// Package subscription holds the messages of O-RAN SC's REST subscription API, for an xApp and for
// whatever plays the subscription manager. Start with [Request].
package subscription

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// The paths of a subscription:
//
//	xApp → manager  POST   Path         Request   201 with a Response that has only the id
//	manager → xApp  POST   OutcomePath  Response  one for each detail, repeated until it gets 200
//	xApp → manager  DELETE Path/<id>              204
//	xApp → manager  GET    Path                   []Listed
//
// An outcome may overtake the 201, and an indication the outcome.
const (
	Path        = "/ric/v1/subscriptions"
	OutcomePath = Path + "/response"
)

// A Request asks one E2 node for indications.
type Request struct {
	// ID repeats an earlier request. If it is empty the manager allots one.
	ID     string   `json:"SubscriptionId,omitempty"`
	Client Endpoint `json:"ClientEndpoint"`
	// Meid is the node's inventory name.
	Meid          string      `json:"Meid"`
	RANFunctionID uint16      `json:"RANFunctionID"`
	Directives    *Directives `json:"E2SubscriptionDirectives,omitempty"`
	Details       []Detail    `json:"SubscriptionDetails"`
}

// An Endpoint is where outcomes and indications go.
type Endpoint struct {
	Host     string `json:"Host"`
	HTTPPort uint16 `json:"HTTPPort"`
	RMRPort  uint16 `json:"RMRPort"`
}

// Directives replace the manager's defaults.
type Directives struct {
	TimeoutSeconds uint8 `json:"E2TimeoutTimerValue,omitempty"` // 1 to 10
	Retries        uint8 `json:"E2RetryCount"`                  // 0 to 10
	// RoutingNeeded, if it points to false, leaves routing the indications to the xApp.
	RoutingNeeded *bool `json:"RMRRoutingNeeded,omitempty"`
}

// A Detail becomes one E2 subscription.
type Detail struct {
	// ID is the xApp's own, and comes back in the outcome.
	ID      uint16   `json:"XappEventInstanceId"`
	Trigger Bytes    `json:"EventTriggers"`
	Actions []Action `json:"ActionToBeSetupList"`
}

// An Action is what the node does when the trigger fires.
type Action struct {
	ID         uint8       `json:"ActionID"`
	Type       ActionType  `json:"ActionType"`
	Definition Bytes       `json:"ActionDefinition,omitempty"`
	Subsequent *Subsequent `json:"SubsequentAction,omitempty"`
}

// An ActionType is the kind of an [Action].
type ActionType string

// The kinds of action.
const (
	Report ActionType = "report"
	Insert ActionType = "insert"
	Policy ActionType = "policy"
)

// Subsequent says what the node does after an insert.
type Subsequent struct {
	Type       string `json:"SubsequentActionType"` // "continue" or "wait"
	TimeToWait string `json:"TimeToWait"`           // "zero", or from "w1ms" to "w60s"
}

var timesToWait = strings.Fields("zero w1ms w2ms w5ms w10ms w20ms w30ms w40ms w50ms w100ms w200ms w500ms w1s w2s w5s w10s w20s w60s")

// Bytes are octets of a service model. In JSON they are an array of numbers, not base64.
type Bytes []byte

// MarshalJSON writes the array.
func (b Bytes) MarshalJSON() ([]byte, error) {
	text := []byte("[")
	for i, octet := range b {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendUint(text, uint64(octet), 10)
	}
	return append(text, ']'), nil
}

// ParseRequest reads and validates a request. It also takes the snake_case names that O-RAN SC's
// Python framework sends. A fault is a [*jsondoc.Error].
func ParseRequest(text []byte) (r Request, err error) {
	if err := jsondoc.CheckObject(text); err != nil {
		return r, err
	}
	if bytes.Contains(text, []byte("_")) {
		var doc any
		if err := jsondoc.Decode(text, &doc); err != nil {
			return r, err
		}
		if text, err = json.Marshal(withoutUnderscores(doc)); err != nil {
			return r, err
		}
	}
	if err := jsondoc.Decode(text, &r); err != nil {
		if fault, ok := errors.AsType[*jsondoc.Error](err); ok {
			fault.Line, fault.Column = 0, 0 // of the rewritten text, perhaps
		}
		return r, err
	}
	return r, r.Validate()
}

// withoutUnderscores is enough to match the two spellings, since decoding ignores case.
func withoutUnderscores(v any) any {
	switch v := v.(type) {
	case []any:
		for i := range v {
			v[i] = withoutUnderscores(v[i])
		}
	case map[string]any:
		renamed := make(map[string]any, len(v))
		for name, member := range v {
			renamed[strings.ReplaceAll(name, "_", "")] = withoutUnderscores(member)
		}
		return renamed
	}
	return v
}

// Validate reports the first member that the API, or E2AP behind it, does not allow.
func (r Request) Validate() error {
	switch {
	case r.Client.Host == "":
		return jsondoc.Errorf("/ClientEndpoint/Host", "required")
	case r.Meid == "":
		return jsondoc.Errorf("/Meid", "required")
	case r.RANFunctionID > 4095:
		return jsondoc.Errorf("/RANFunctionID", "got %d, want at most 4095", r.RANFunctionID)
	case r.Directives != nil && max(r.Directives.TimeoutSeconds, r.Directives.Retries) > 10:
		return jsondoc.Errorf("/E2SubscriptionDirectives", "the timeout and the retries can each be at most 10")
	case len(r.Details) == 0:
		return jsondoc.Errorf("/SubscriptionDetails", "want at least one")
	}
	seen := map[uint16]bool{}
	for i, detail := range r.Details {
		pointer := fmt.Sprintf("/SubscriptionDetails/%d", i)
		if seen[detail.ID] {
			return jsondoc.Errorf(pointer+"/XappEventInstanceId", "%d is used twice, so the outcomes could not be told apart", detail.ID)
		}
		seen[detail.ID] = true
		if n := len(detail.Actions); n < 1 || n > 16 {
			return jsondoc.Errorf(pointer+"/ActionToBeSetupList", "got %d actions, want 1 to 16", n)
		}
		for j, action := range detail.Actions {
			if err := action.validate(fmt.Sprintf("%s/ActionToBeSetupList/%d", pointer, j)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a Action) validate(pointer string) error {
	switch {
	case a.Type != Report && a.Type != Insert && a.Type != Policy:
		return jsondoc.Errorf(pointer+"/ActionType", "got %.40q, want report, insert or policy", a.Type)
	case a.Subsequent == nil:
	case a.Subsequent.Type != "continue" && a.Subsequent.Type != "wait":
		return jsondoc.Errorf(pointer+"/SubsequentAction/SubsequentActionType", "got %.40q, want continue or wait", a.Subsequent.Type)
	case !slices.Contains(timesToWait, a.Subsequent.TimeToWait):
		return jsondoc.Errorf(pointer+"/SubsequentAction/TimeToWait", "got %.40q, want one of %v", a.Subsequent.TimeToWait, timesToWait)
	}
	return nil
}

// A Response is the answer to a request, and later its outcome.
type Response struct {
	ID        jsondoc.ID `json:"SubscriptionId" swaggertype:"string"`
	Instances []Instance `json:"SubscriptionInstances"`
}

// An Instance is what came of one [Detail].
type Instance struct {
	DetailID uint16 `json:"XappEventInstanceId"`
	// E2ID is the RMR subscription id of the indications.
	E2ID uint16 `json:"E2EventInstanceId"`
	// ErrorCause is empty on success.
	ErrorCause  string `json:"ErrorCause,omitempty"`
	ErrorSource string `json:"ErrorSource,omitempty"` // SUBMGR, RTMGR, DBAAS, ASN1 or E2Node
	TimeoutType string `json:"TimeoutType,omitempty"` // E2-Timeout, RTMGR-Timeout or DBAAS-Timeout
}

// Err returns nil if the E2 subscription was made, and otherwise why it was not.
func (i Instance) Err() error {
	if strings.TrimSpace(i.ErrorCause) == "" && i.TimeoutType == "" {
		return nil
	}
	return fmt.Errorf("detail %d: %s", i.DetailID, strings.Join(strings.Fields(i.ErrorSource+" "+i.TimeoutType+" "+i.ErrorCause), " "))
}

// Listed is an element of the manager's list of E2 subscriptions.
type Listed struct {
	// E2ID is not the id of the request, in spite of its name on the wire.
	E2ID      int        `json:"SubscriptionId"`
	Meid      string     `json:"Meid"`
	Clients   []string   `json:"ClientEndpoint"`
	Instances []Instance `json:"SubscriptionInstances"`
}
