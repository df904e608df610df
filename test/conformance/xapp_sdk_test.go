package conformance

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/alarm"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
	"github.com/ricstack/ricstack/test/harness"
)

var bareXApp = xapp.Spec{Name: "bare", Setup: func(*xapp.App) error { return nil }}

// wantSchema holds a JSON document against one of an OpenAPI file's definitions.
func wantSchema(t *testing.T, doc *openapi3.T, definition string, text []byte) {
	t.Helper()
	var value any
	err := json.Unmarshal(text, &value)
	if err == nil {
		err = doc.Components.Schemas[definition].Value.VisitJSON(value)
	}
	if err != nil {
		t.Errorf("%s is not a %s: %v", text, definition, err)
	}
}

func TestXAppRunsOnSampleDescriptors(t *testing.T) {
	samples := map[string]string{
		"admission": "bare  0 4560 4561 [12011 12012 12021 12022 12050 12041 12042 20010] [12010 12020 12040 20011 20012] []",
		"go":        "example 0.6.0 8080 4560 4561 [12011 12012 12021 12050] [12010 12020 10270 10271] []",
		"onboarder": "mcxapp 1.0.2 8080 4560 4561 [12011 12012 12021 12050] [12010 12020] [1 2]",
		"python":    "ts-kpi-storage 0.7.0 8080 4560 4561 [] [] []",
	}
	for name, want := range samples {
		t.Run(name, func(t *testing.T) {
			// One sample names a collector of symptom data, in whose place the test puts its own.
			collector := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "[]") })
			text := strings.ReplaceAll(contract(t, "xapp/descriptor-"+name+".json"), "http://127.0.0.1:9000", collector)
			x := xapptest.Start(t, bareXApp, xapptest.Env{"CONFIG_FILE": harness.WriteFile(t, "config-file.json", text)})

			d, registration := x.App.Descriptor(), x.Registrations()[0]
			receives, sends, err := d.Types()
			got := fmt.Sprintf("%s %s %d %d %d %d %d %d", registration.AppInstanceName, d.Version, d.HTTPPort, d.DataPort, d.RoutePort, receives, sends, d.Policies)
			if err != nil || got != want {
				t.Errorf("got  %s, %v\nwant %s", got, err, want)
			}
			var served []descriptor.Config
			x.Get(descriptor.ConfigPath).Want(200).Decode(&served)
			if string(served[0].Config) != text || string(registration.Config) != text {
				t.Errorf("the descriptor is not passed on as it was written: %s", served[0].Config)
			}
			for _, messageType := range sends {
				if _, err := x.App.RMR.Groups(rmr.NewMessage(messageType, nil)); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestAlarmsObeyTheirSchema(t *testing.T) {
	text := []byte(contract(t, "xapp/alarm-schema.json"))
	alarmSchema, err := schema.Compile(text)
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Examples   []json.RawMessage
		Properties struct {
			PerceivedSeverity struct{ Enum []alarm.Severity }
		}
	}
	if err := json.Unmarshal(text, &file); err != nil {
		t.Fatal(err)
	}
	if m, err := alarm.Parse(alarm.Type, file.Examples[0]); err != nil || m.Problem != 1234 || m.IdentifyingInfo != "eth 0 1" || m.Action != alarm.Raise {
		t.Errorf("the schema's example reads as %+v, %v", m, err)
	}

	manager := rmrtest.Listen(t, rmr.Config{})
	host, port, _ := net.SplitHostPort(manager.Addr())
	app := xapptest.Start(t, bareXApp, xapptest.Env{"ALARM_MANAGER_SERVICE_NAME": host, "ALARM_MANAGER_SERVICE_PORT": port}).App
	sent := func(err error) {
		t.Helper()
		if err == nil {
			err = alarmSchema.Validate(manager.Next().Payload)
		}
		if err != nil {
			t.Error(err)
		}
	}
	for _, severity := range append(file.Properties.PerceivedSeverity.Enum, "") {
		sent(app.RaiseAlarm(t.Context(), alarm.Alarm{Problem: 1, Severity: severity}))
	}
	sent(app.ClearAlarm(t.Context(), alarm.Alarm{}))
	sent(app.ClearAlarms(t.Context()))
}

// The SDK's calls pass through a proxy that holds each, and its answer, against the API file.
func TestSubscriptionsObeyTheirAPI(t *testing.T) {
	ric := xapptest.NewRIC(t)
	c := newChecker(t, daemontest.NewClient(t, ric.Env()["SUBSCRIPTION_MANAGER_URL"]), "xapp/subscription-api.yaml", "/ric/v1", "/config")
	type call struct {
		request *http.Request
		body    []byte
		answer  chan daemontest.Reply
	}
	calls := make(chan call)
	proxy := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		next := call{r, body, make(chan daemontest.Reply)}
		calls <- next
		select {
		case reply := <-next.answer:
			w.WriteHeader(reply.Status)
			fmt.Fprint(w, reply.Body)
		case <-r.Context().Done():
		}
	})
	x, ctx := ric.Start(bareXApp, xapptest.Env{"SUBSCRIPTION_MANAGER_URL": proxy}), rmrtest.Context(t)

	request := subscription.Request{Meid: "gnb", RANFunctionID: 4095, Directives: &subscription.Directives{}}
	for i, wait := range c.doc.Components.Schemas["SubsequentAction"].Value.Properties["TimeToWait"].Value.Enum {
		request.Details = append(request.Details, subscription.Detail{ID: uint16(i), Actions: []subscription.Action{
			{ID: 255, Type: subscription.Insert, Definition: []byte{0, 255}, Subsequent: &subscription.Subsequent{Type: "wait", TimeToWait: wait.(string)}},
			{Type: subscription.Report}, {ID: 1, Type: subscription.Policy},
		}})
	}
	done := make(chan error, 1)
	var outcome subscription.Response
	go func() {
		var err error
		if outcome, err = x.App.Subscribe(ctx, request); err == nil {
			_, err = x.App.Subscriptions(ctx)
		}
		if err == nil {
			err = x.App.Unsubscribe(ctx, string(outcome.ID))
		}
		done <- err
	}()
	for _, status := range []int{201, 200, 204} {
		next := await.Receive(t, calls)
		if status == 201 {
			wantSchema(t, c.doc, "SubscriptionParams", next.body)
		}
		next.answer <- c.call(next.request.Method, strings.TrimPrefix(next.request.URL.Path, "/ric/v1"), string(next.body), status)
	}
	if err := await.Receive(t, done); err != nil || len(outcome.Instances) != 18 {
		t.Fatalf("got %+v, %v", outcome, err)
	}
	text, _ := json.Marshal(outcome)
	wantSchema(t, c.doc, "SubscriptionResponse", text)

	// The file has the descriptor as an object, and O-RAN SC's manager reads only a string.
	var served []struct{ Metadata json.RawMessage }
	x.Get(descriptor.ConfigPath).Want(200).Decode(&served)
	wantSchema(t, c.doc, "ConfigMetadata", served[0].Metadata)
}
