package actor

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

func TestStatusCodes(t *testing.T) {
	const wait, success, failure, exception = "", controlloop.Success, controlloop.Failure, controlloop.FailureException
	protocols := [3]struct{ name, answer, status string }{
		{"SDNR", `{"body": {"output": {"CommonHeader": {"SubRequestID": "s"}%s}}}`, `, "Status": {"Code": %s, "Value": "text"}`},
		{"APPC", `{"CommonHeader": {"SubRequestID": "s"}%s}`, `, "Status": {"Code": %s, "Value": "text"}`},
		{"APPC-LCM", `{"body": {"output": {"common-header": {"sub-request-id": "s"}%s}}}`, `, "status": {"code": %s, "message": "text"}`},
	}
	actors := New(Settings{}, nil, nil)
	for codes, want := range map[string][3]controlloop.Result{
		"100":                 {wait, wait, wait},
		`200 "200"`:           {success, exception, exception},
		"400":                 {failure, success, success},
		"401 406 450":         {failure, exception, failure},
		"500":                 {success, failure, wait},
		"501 599":             {failure, exception, wait},
		"0 300 407 600 1e400": {failure, exception, exception},
		"none":                {failure, wait, exception},
	} {
		for code := range strings.FieldsSeq(codes) {
			for i, p := range protocols {
				status := fmt.Sprintf(p.status, code)
				if code == "none" {
					status = ""
				}
				a, understood := actors.Read(fmt.Appendf(nil, p.answer, status))
				if !understood || a.Actor != p.name || a.SubRequestID != "s" || a.Result != want[i] || code != "none" && a.Message != "text" {
					t.Errorf("%s, code %s: got %+v, want %q", p.name, code, a, want[i])
				}
			}
		}
	}
}

func TestValidationMatchesActors(t *testing.T) {
	actors := New(Settings{}, nil, nil)
	recipes := []string{"HealthCheck", "restart"}
	for _, k := range actors.kinds {
		recipes = append(recipes, k.recipes...)
	}
	for _, k := range append(actors.kinds, kind{actor: "SO"}, kind{actor: "appc"}) {
		for _, recipe := range recipes {
			if _, routed := actors.Route(k.actor, recipe); routed != controlloop.Runnable(k.actor, recipe) {
				t.Errorf("%s %s: routed is %v, and validation disagrees", k.actor, recipe, routed)
			}
		}
	}
}

func TestBadConfigurationChangesNothing(t *testing.T) {
	actors := New(Settings{}, nil, nil)
	if err := actors.Configure(t.Context(), []byte(`{"actors": {"sdnr": {"sinkTopic": "to-sdnr"}}}`)); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"":                                     "want a mapping",
		"SDNR: {}\nSO: {}":                     `line 2: there is no actor "SO"`,
		"SDNR: {sinkTopic: a b}":               "sinkTopic",
		"SDNR: {sinkTopic: SDNR-CL-RSP}":       "must differ",
		"SDNR: {timeoutSec: 0}":                "positive integer",
		"SDNR: {timeout: 5}":                   `no setting "timeout"`,
		"SDNR: {operations: [a]}":              "want a mapping",
		"A1: {sinkTopic: a}":                   `no setting "sinkTopic"`,
		"APPC: {operations: {Restart: {}}}":    `APPC has no operation "Restart"`,
		"APPC-LCM: {operations: {Restart: 5}}": "want a mapping",
	} {
		if err := actors.Configure(t.Context(), []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
	if got := fmt.Sprint(actors.Topics()); got != "[APPC-CL APPC-LCM-READ to-sdnr] [APPC-CL APPC-LCM-WRITE SDNR-CL-RSP]" {
		t.Errorf("the topics are %s", got)
	}
}
