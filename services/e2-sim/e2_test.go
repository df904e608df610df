package main

import (
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/aper/apertest"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/rnib"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/pkg/x2ap"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

const gnb = "gnb_001_001_b5c67788"

// A fixture is a simulator without traffic, and an xApp that the test plays.
type fixture struct {
	*daemontest.Instance
	t    *testing.T
	addr string
	xapp *rmrtest.Node
}

func start(t *testing.T, env daemontest.Env) *fixture {
	port := realtest.FreePort(t)
	env["RMR_PORT"], env["RMR_BIND_IF"], env["RMR_SRC_ID"], env["INDICATION_RATE"] = strconv.Itoa(port), "127.0.0.1", "127.0.0.1", "0"
	return &fixture{daemontest.Start(t, service, env), t, child.Loopback(port), rmrtest.Listen(t, rmr.Config{})}
}

func (f *fixture) send(t rmr.Type, meid string, m e2ap.Message) {
	f.xapp.SendTo(f.addr, &rmr.Message{Type: t, SubID: rmr.NoSubID, Meid: meid, Payload: apertest.Encode(f.t, m)})
}

func (f *fixture) want(t rmr.Type, pdu e2ap.Message) {
	f.t.Helper()
	m := f.xapp.Next()
	if m.Type != t {
		f.t.Fatalf("got a message of type %v, want %v", m.Type, t)
	}
	apertest.Check(f.t, m.Payload, pdu)
}

// next returns the next indication, and the acknowledge or the reject that would answer it.
func (f *fixture) next(accept bool) (x2ap.AdditionRequest, *e2ap.ControlRequest) {
	f.t.Helper()
	m := f.xapp.Next()
	var (
		indication e2ap.Indication
		header     e2smni.IndicationHeader
		message    e2smni.Message
		request    x2ap.AdditionRequest
	)
	if indication.Decode(m.Payload) != nil || header.Decode(indication.Header) != nil || message.Decode(indication.Message) != nil ||
		request.Decode(message.PDU) != nil || m.Type != rmr.TypeIndication || m.Meid != gnb || m.SubID != int32(indication.Instance) {
		f.t.Fatalf("got %+v, want an indication", m)
	}
	var answer apertest.Value = &x2ap.AdditionReject{UE: request.UE}
	if accept {
		answer = &x2ap.AdditionAcknowledge{UE: x2ap.UE{MeNBID: request.MeNBID, SgNBID: aper.Some[uint32](1)}, Bearers: []x2ap.Bearer{request.Bearers[0].Bearer}}
	}
	header.Direction = e2smni.Outgoing
	return request, &e2ap.ControlRequest{
		ID: indication.ID, CallProcessID: indication.CallProcessID,
		Header: apertest.Encode(f.t, &e2smni.ControlHeader{Link: header.Link}), Message: apertest.Encode(f.t, &e2smni.Message{PDU: apertest.Encode(f.t, answer)}),
	}
}

var id = e2ap.ID{Requestor: 5, Instance: 77, Function: 1}

func (f *fixture) subscribe(wait time.Duration) {
	f.t.Helper()
	f.send(rmr.TypeSubscriptionRequest, gnb, &e2ap.SubscriptionRequest{ID: id, Actions: []e2ap.Action{
		{ID: 1, Type: e2ap.Insert, Subsequent: aper.Some(e2ap.Subsequent{After: wait})}, {ID: 2, Type: e2ap.Policy},
	}})
	f.want(rmr.TypeSubscriptionResponse, &e2ap.SubscriptionResponse{ID: id, Admitted: []uint8{1}, Refused: []e2ap.Refusal{{Action: 2, Cause: e2ap.CauseActionNotSupported}}})
}

func TestSubscriptionByRMR(t *testing.T) {
	f := start(t, daemontest.Env{})
	f.CheckOpenAPI()
	f.Put("/sim/traffic", `{"rate": 1000, "count": 4, "profiles": [0, 256]}`).Want(http.StatusOK)
	f.subscribe(time.Minute) // whose response must come before the first indication
	var answers []*e2ap.ControlRequest
	for i := range 4 {
		request, answer := f.next(i == 0)
		answers = append(answers, answer)
		if request.Profile != i%2*256 {
			t.Errorf("request %d has the profile %d", i, request.Profile)
		}
	}
	f.send(rmr.TypeControlRequest, gnb, answers[1])
	answers[0].Ack = aper.Some(true)
	f.send(rmr.TypeControlRequest, gnb, answers[0])
	f.want(rmr.TypeControlAck, &e2ap.ControlAcknowledge{ID: id, CallProcessID: answers[0].CallProcessID})

	otherUE, otherID := *answers[2], *answers[2]
	otherUE.Message, otherID.Instance = answers[3].Message, 78
	for bad, cause := range map[*e2ap.ControlRequest]e2ap.Cause{
		answers[0]: e2ap.CauseBadCallProcessID, &otherUE: e2ap.CauseBadControlMessage, &otherID: e2ap.CauseRequestIDUnknown,
	} {
		f.send(rmr.TypeControlRequest, gnb, bad)
		f.want(rmr.TypeControlFailure, &e2ap.ControlFailure{ID: bad.ID, CallProcessID: bad.CallProcessID, Cause: cause})
	}
	f.Await("/sim/stats", http.StatusOK, `"indications":4,"accepted":1,"rejected":1,"late":0,"unanswered":0,"invalid":3`, `"pending":2`,
		`"profiles":[{"id":0,"accepted":1,"rejected":0},{"id":256,"accepted":0,"rejected":1}]`)

	f.send(rmr.TypeSubscriptionDeleteRequest, gnb, &e2ap.DeleteRequest{ID: id})
	f.want(rmr.TypeSubscriptionDeleteResponse, &e2ap.DeleteResponse{ID: id})
	f.send(rmr.TypeSubscriptionDeleteRequest, gnb, &e2ap.DeleteRequest{ID: id})
	f.want(rmr.TypeSubscriptionDeleteFailure, &e2ap.DeleteFailure{ID: id, Cause: e2ap.CauseRequestIDUnknown})
	f.Delete("/sim/stats").Want(http.StatusOK, `"unanswered":2`, `"subscriptions":0`)
	f.Get("/sim/stats").Want(http.StatusOK, `"indications":0`)
	if f.Metric("ricstack_e2sim_indications_total") != 4 {
		t.Error("the reset has touched the metrics")
	}
}

func TestLateAnswer(t *testing.T) {
	f := start(t, daemontest.Env{})
	f.subscribe(time.Millisecond)
	f.Put("/sim/traffic", `{"rate": 1, "count": 1}`).Want(http.StatusOK)
	_, answer := f.next(true)
	got := time.Now()
	await.True(t, "the time to wait", func() bool { return time.Since(got) > 2*time.Millisecond })
	answer.Ack = aper.Some(true)
	f.send(rmr.TypeControlRequest, gnb, answer)
	f.want(rmr.TypeControlFailure, &e2ap.ControlFailure{ID: id, CallProcessID: answer.CallProcessID, Cause: e2ap.CauseTimerExpired})
	var stats struct {
		Latency struct{ P50 float64 } `json:"latency_ms"`
	}
	f.Get("/sim/stats").Want(http.StatusOK, `"accepted":1,"rejected":0,"late":1`).Decode(&stats)
	if stats.Latency.P50 < 2 {
		t.Errorf("the latency is %v ms", stats.Latency.P50)
	}
}

func TestRefusalsByRMR(t *testing.T) {
	f := start(t, daemontest.Env{})
	for _, c := range []struct {
		meid     string
		function uint16
		action   e2ap.ActionType
		cause    e2ap.Cause
	}{{"other", 1, e2ap.Report, e2ap.Cause{Group: 2}}, {gnb, 2, e2ap.Report, e2ap.CauseBadFunction}, {gnb, 1, e2ap.Policy, e2ap.CauseActionNotSupported}} {
		f.send(rmr.TypeSubscriptionRequest, c.meid, &e2ap.SubscriptionRequest{ID: e2ap.ID{Function: c.function}, Actions: []e2ap.Action{{Type: c.action}}})
		f.want(rmr.TypeSubscriptionFailure, &e2ap.SubscriptionFailure{ID: e2ap.ID{Function: c.function}, Cause: c.cause})
	}
	f.send(rmr.TypeControlRequest, gnb, &e2ap.DeleteRequest{})
	f.send(30000, gnb, &e2ap.DeleteRequest{})
	f.AwaitDropped("e2", "bad_e2ap", 1)
	f.AwaitDropped("e2", "unknown_type", 1)
}

func TestIndicationsFollowARoute(t *testing.T) {
	routed := rmrtest.Listen(t, rmr.Config{})
	f := start(t, daemontest.Env{"RMR_SEED_RT": rmrtest.RouteFile(t, "mse|12050|77|"+routed.Addr())})
	f.subscribe(time.Minute)
	f.Put("/sim/traffic", `{"rate": 1}`).Want(http.StatusOK)
	f.xapp = routed
	f.next(true)
}

func portOf(addr string) string {
	_, port, _ := net.SplitHostPort(strings.TrimPrefix(addr, "http://"))
	return port
}

func TestSubscriptionByREST(t *testing.T) {
	f, sink := start(t, daemontest.Env{"SUBSCRIBER_TIMEOUT": "1ms"}), daemontest.NewSink(t)
	body := fmt.Sprintf(`{"client_endpoint": {"host": "127.0.0.1", "http_port": %s, "rmr_port": %s}, "meid": %q, "ran_function_id": 1,
		"subscription_details": [{"xapp_event_instance_id": 9, "event_triggers": [1, 2], "action_to_be_setup_list": [{"action_id": 1, "action_type": "report"}]}]}`,
		portOf(sink.URL), portOf(f.xapp.Addr()), gnb)
	var response subscription.Response
	f.Post("/ric/v1", body).Want(http.StatusCreated).Decode(&response)
	outcome := fmt.Sprintf(`{"SubscriptionId":%q,"SubscriptionInstances":[{"XappEventInstanceId":9,"E2EventInstanceId":1}]}`, response.ID)
	sink.WantPost(outcome)

	// The same events from the same client are the same subscription.
	f.Post(subscription.Path, strings.Replace(body, "report", "insert", 1)).Want(http.StatusCreated, string(response.ID))
	sink.WantPost(outcome)
	f.Put("/sim/traffic", `{"rate": 100, "count": 1}`).Want(http.StatusOK)
	_, answer := f.next(false)
	f.send(rmr.TypeControlRequest, gnb, answer)
	f.Await("/sim/stats", http.StatusOK, `"indications":1,"accepted":0,"rejected":1`, `"subscriptions":1`)
	f.Get(subscription.Path).Want(http.StatusOK, `"SubscriptionId":1,"Meid":"`+gnb+`","ClientEndpoint":["`+f.xapp.Addr()+`"]`)
	f.Delete(subscription.Path + "/" + string(response.ID)).Want(http.StatusNoContent)
	f.Get(subscription.Path).WantJSON(http.StatusOK, `[]`)

	f.Post(subscription.Path, `{"SubscriptionId": "`+string(response.ID)+`", `+body[1:]).Want(http.StatusNotFound)
	f.Post(subscription.Path, strings.Replace(body, gnb, "other", 1)).Want(http.StatusServiceUnavailable, "no such gNB")
	f.Post(subscription.Path, strings.Replace(body, "rmr_port", "port", 1)).Want(http.StatusBadRequest, "/ClientEndpoint")
	f.Post(subscription.Path, strings.Replace(body, `"ran_function_id": 1`, `"ran_function_id": 2`, 1)).Want(http.StatusCreated)
	if call := sink.Next(); !strings.Contains(call.Body, "ran-function-id-invalid") {
		t.Errorf("the outcome is %s", call.Body)
	}

	f.Post(subscription.Path, body).Want(http.StatusCreated)
	f.xapp.Close()
	f.Put("/sim/traffic", `{"rate": 100}`).Want(http.StatusOK)
	f.Await("/sim/stats", http.StatusOK, `"subscriptions":0`)
	if f.Metric(`ricstack_dropped_total{part="e2",reason="subscriber_down"}`) == 0 {
		t.Error("no drop was counted")
	}
}

func TestBadTraffic(t *testing.T) {
	f := start(t, daemontest.Env{"SUBSCRIBER_PROFILES": "1, 2"})
	for body, want := range map[string]string{
		`{"rate": -1}`: "/rate", `{"rate": "1"}`: "/rate", `{"count": -1}`: "/count", `{"profiles": []}`: "/profiles", `{"profiles": [257]}`: "/profiles", `{"rat": 1}`: "rat",
	} {
		f.Put("/sim/traffic", body).Want(http.StatusBadRequest, want)
	}
	f.Get("/sim/traffic").WantJSON(http.StatusOK, `{"rate": 0, "count": 0, "profiles": [1, 2]}`)
	f.Get("/drax/ues").Want(http.StatusServiceUnavailable, "NATS_URL")
}

func TestGNBsAreAnnounced(t *testing.T) {
	manager, env := daemontest.NewSink(t), daemontest.Env(realtest.SDLEnv(t))
	env["SDL_DIR"], env["GNODEB"], env["XAPP_MANAGER_URL"] = t.TempDir(), gnb+",lab", manager.URL
	f := start(t, env)
	manager.WantPost(`{"E2TAddress":"` + f.addr + `","ranNamelist":["` + gnb + `","lab"]}`)
	f.Get("/sim/gnbs").Want(http.StatusOK, `{"name":"`+gnb+`","plmn":"00f110","id":3049682824,"ran_function_id":1}`, `"lab"`)

	var where sdl.Settings
	if err := settings.FromEnv(func(name string) string { return env[name] }, &where); err != nil {
		t.Fatal(err)
	}
	db, err := sdl.Open(where, "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for _, status := range []rnib.Status{rnib.Status_CONNECTED, rnib.Status_DISCONNECTED} {
		node, err := rnib.New(db).Node(t.Context(), gnb)
		if err != nil || node.ConnectionStatus != status || node.GlobalNbId.NbId != "10110101110001100111011110001000" || node.GetGnb().RanFunctions[0].RanFunctionOid != e2smni.OID {
			t.Errorf("RNIB has %v (%v), want it %v", node, err, status)
		}
		f.Stop()
	}
	for manager.Next().Method != http.MethodDelete { // the announcement may have been repeated
	}
}
