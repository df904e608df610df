package subscription_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

const (
	wire = `{"ClientEndpoint":{"Host":"my_xapp","HTTPPort":8080,"RMRPort":4560},"Meid":"gnb_1","RANFunctionID":2,` +
		`"E2SubscriptionDirectives":{"E2TimeoutTimerValue":2,"E2RetryCount":0,"RMRRoutingNeeded":false},` +
		`"SubscriptionDetails":[{"XappEventInstanceId":7,"EventTriggers":[1,255],"ActionToBeSetupList":[` +
		`{"ActionID":1,"ActionType":"insert","ActionDefinition":[0],"SubsequentAction":{"SubsequentActionType":"continue","TimeToWait":"w10ms"}}]}]}`
	python = `{"subscription_id": null, "client_endpoint": {"host": "my_xapp", "http_port": 8080, "rmr_port": 4560}, "meid": "gnb_1", "ran_function_id": 2,
		"e2_subscription_directives": {"e2_timeout_timer_value": 2, "e2_retry_count": 0, "rmr_routing_needed": false},
		"subscription_details": [{"xapp_event_instance_id": 7, "event_triggers": [1, 255], "action_to_be_setup_list": [
		{"action_id": 1, "action_type": "insert", "action_definition": [0], "subsequent_action": {"subsequent_action_type": "continue", "time_to_wait": "w10ms"}}]}]}`
)

func TestRequestInBothSpellings(t *testing.T) {
	for _, text := range []string{wire, python} {
		r, err := subscription.ParseRequest([]byte(text))
		if again, _ := json.Marshal(r); err != nil || string(again) != wire {
			t.Errorf("got %s, %v", again, err)
		}
	}
}

func TestFaultsAreLocated(t *testing.T) {
	for _, c := range [][3]string{
		{`"gnb_1"`, `""`, "/Meid"},
		{`"my_xapp"`, `""`, "/ClientEndpoint/Host"},
		{`8080`, `80800`, "/ClientEndpoint/HTTPPort"},
		{`"RANFunctionID":2`, `"RANFunctionID":4096`, "/RANFunctionID"},
		{`"E2RetryCount":0`, `"E2RetryCount":11`, "/E2SubscriptionDirectives"},
		{`[1,255]`, `[1,256]`, "/SubscriptionDetails/0/EventTriggers/1"},
		{`"insert"`, `"delete"`, "/0/ActionType"},
		{`"continue"`, `"stop"`, "/SubsequentActionType"},
		{`"w10ms"`, `"10ms"`, "/TimeToWait"},
		{`"SubscriptionDetails"`, `"Details"`, "/SubscriptionDetails: want at least one"},
	} {
		if _, err := subscription.ParseRequest([]byte(strings.Replace(wire, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want an error about %s", c[1], err, c[2])
		}
	}
}

func FuzzParseRequest(f *testing.F) {
	f.Add([]byte(wire))
	f.Add([]byte(python))
	f.Fuzz(func(t *testing.T, text []byte) {
		if r, err := subscription.ParseRequest(text); err == nil {
			again, _ := json.Marshal(r)
			if _, err := subscription.ParseRequest(again); err != nil {
				t.Errorf("%s was accepted, and is written as %s: %v", text, again, err)
			}
		}
	})
}
