package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/aper/apertest"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/ves"
	"github.com/ricstack/ricstack/pkg/x2ap"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

const rejectAllButOne = `{"class": 10, "enforce": true, "trigger_threshold": 1, "blocking_rate": 100}`

var (
	id     = e2ap.ID{Requestor: 9, Instance: 7, Function: 300}
	link   = e2smni.Link{Interface: e2smni.X2, Node: e2smni.Node{PLMN: [3]byte{1, 2, 3}, ID: 5, Bits: 20}}
	ue     = x2ap.UE{MeNBID: 12, MeNBIDExtension: aper.Some[int64](3)}
	bearer = x2ap.Bearer{ID: 5, SgNBTerminated: true, Tunnel: x2ap.Tunnel{Address: []byte{192, 0, 2, 1}, TEID: 8}}
)

func request(t *testing.T, profile int) []byte {
	return apertest.Encode(t, &x2ap.AdditionRequest{UE: ue, Profile: profile, Bearers: []x2ap.RequestedBearer{{Bearer: bearer, DRB: 1}}})
}

func indication(t *testing.T, kind e2ap.ActionType, x2 []byte) *e2ap.Indication {
	return &e2ap.Indication{
		ID: id, Type: kind, CallProcessID: []byte("unread"),
		Header: apertest.Encode(t, &e2smni.IndicationHeader{Link: link}), Message: apertest.Encode(t, &e2smni.Message{PDU: x2}),
	}
}

func send(t *testing.T, x *xapptest.XApp, m *e2ap.Indication) {
	x.Send(&rmr.Message{Type: rmr.TypeIndication, SubID: 7, Meid: "gnb-a", Payload: apertest.Encode(t, m)})
}

// wantAnswer requires the next message to be the control request with this X2AP message.
func wantAnswer(t *testing.T, x *xapptest.XApp, x2 apertest.Value) {
	t.Helper()
	m, out := x.Next(), link
	out.Direction = e2smni.Outgoing
	if m.Type != rmr.TypeControlRequest || m.Meid != "gnb-a" || m.SubID != 7 {
		t.Fatalf("got %+v", m)
	}
	apertest.Check(t, m.Payload, &e2ap.ControlRequest{
		ID: id, CallProcessID: []byte("unread"),
		Header: apertest.Encode(t, &e2smni.ControlHeader{Link: out}), Message: apertest.Encode(t, &e2smni.Message{PDU: apertest.Encode(t, x2)}),
	})
}

func acknowledge(sgnbID uint32) *x2ap.AdditionAcknowledge {
	m := &x2ap.AdditionAcknowledge{UE: ue, Bearers: []x2ap.Bearer{bearer}, RRC: []byte{0, 0}}
	m.SgNBID = aper.Some(sgnbID)
	return m
}

func wantStatus(t *testing.T, got, want a1.HandlerStatus) {
	t.Helper()
	if got != want {
		t.Fatalf("the xApp answered %q, want %q", got, want)
	}
}

func TestControlWithoutASubscription(t *testing.T) {
	x := xapptest.Start(t, newSpec(), xapptest.Env{"OPERATING_MODE": "CONTROL"})
	(&daemontest.Instance{Client: x.Client, Daemon: x.App.Daemon}).CheckOpenAPI()
	insert := indication(t, e2ap.Insert, request(t, 10))
	wantStatus(t, x.PutPolicy(21000, "p", rejectAllButOne), a1.StatusOK)
	wantStatus(t, x.PutPolicy(21000, "second", rejectAllButOne), a1.StatusError)
	wantStatus(t, x.PutPolicy(21000, "p", `{"class": 10, "window_length": 1}`), a1.StatusError)

	send(t, x, insert)
	wantAnswer(t, x, acknowledge(1))
	send(t, x, indication(t, e2ap.Report, request(t, 11))) // is decided on, and not answered
	send(t, x, insert)
	wantAnswer(t, x, &x2ap.AdditionReject{UE: ue, Cause: x2ap.CauseOMIntervention})
	x.Await("/status", http.StatusOK, `"indications":3,"accepted":2,"rejected":1,"answers":2`, `"class":10,"policy":"p"`, `"in_window":2`)

	wantStatus(t, x.DeletePolicy(21000, "p"), a1.StatusDeleted)
	send(t, x, insert)
	wantAnswer(t, x, acknowledge(2))
}

func TestPassiveModes(t *testing.T) {
	for mode, want := range map[string]string{"": `"accepted":1,"rejected":1,"answers":0`, "E2AP_PROC_ONLY": `"accepted":0,"rejected":0,"answers":0`} {
		ric := xapptest.NewRIC(t)
		ric.PutPolicy(21000, "p", rejectAllButOne)
		x := ric.Start(newSpec(), xapptest.Env{"OPERATING_MODE": mode})
		send(t, x, indication(t, e2ap.Insert, request(t, 10)))
		send(t, x, indication(t, e2ap.Insert, request(t, 10)))
		x.Send(rmr.NewMessage(rmr.TypeHealthCheckRequest, nil))
		if m := x.Next(); m.Type != rmr.TypeHealthCheckResponse {
			t.Errorf("in mode %q the xApp sent %v", mode, m.Type)
		}
		x.Get("/status").Want(http.StatusOK, `"indications":2,`+want)
	}
}

func TestBadMessagesAreCounted(t *testing.T) {
	x := xapptest.Start(t, newSpec(), xapptest.Env{"OPERATING_MODE": "CONTROL"})
	good := request(t, 0)
	badHeader, ofS1 := indication(t, e2ap.Insert, good), indication(t, e2ap.Insert, good)
	badHeader.Header, ofS1.Header[0] = nil, 0
	x.Send(rmr.NewMessage(rmr.TypeIndication, []byte(`{"json": true}`)))
	x.Send(rmr.NewMessage(rmr.TypeControlFailure, apertest.Encode(t, &e2ap.ControlFailure{Cause: e2ap.CauseTimerExpired})))
	for _, m := range []*e2ap.Indication{
		badHeader, ofS1, indication(t, e2ap.Insert, good[:len(good)-1]),
		indication(t, e2ap.Insert, apertest.Encode(t, acknowledge(1))), indication(t, e2ap.Insert, good),
	} {
		send(t, x, m)
	}
	wantAnswer(t, x, acknowledge(1))
	for reason, n := range map[string]int{"bad_e2ap": 1, "bad_e2sm": 1, "bad_x2ap": 1, "other_message": 2, "control_failed": 1} {
		x.AwaitDropped("e2", reason, n)
	}
}

func TestSubscriptions(t *testing.T) {
	const gnb = "gnb_001_001_b5c67788"
	ric := xapptest.NewRIC(t)
	ric.RefuseSubscriptions("other", "not today")
	x := ric.Start(newSpec(), xapptest.Env{"OPERATING_MODE": "control", "GNODEB": gnb + ", other," + gnb})
	x.Await("/status", http.StatusOK, `"gnb":"`+gnb+`","subscribed":true`, "not today")
	ric.RefuseSubscriptions("other", "")
	x.Await("/status", http.StatusOK, `"gnb":"other","subscribed":true`)

	list := ric.Subscriptions()
	detail := list[0].Details[0]
	if a := detail.Actions[0]; len(list) != 2 || list[0].Meid != gnb || a.Type != "insert" || a.Subsequent.TimeToWait != "w10ms" {
		t.Fatalf("the manager holds %+v", list)
	}
	node, _ := e2smni.ParseGNB(gnb)
	apertest.Check(t, detail.Trigger, &e2smni.Trigger{Link: e2smni.Link{Interface: e2smni.X2, Node: node}, Procedure: 27, Kind: aper.Some(aper.Initiating)})

	x.Stop()
	if len(ric.Subscriptions()) != 0 {
		t.Errorf("after the stop the manager holds %+v", ric.Subscriptions())
	}
}

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file.json")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestVESLosesNoCountToAnOutage(t *testing.T) {
	var up atomic.Bool
	events := make(chan []byte, 1000)
	collector := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if up.Load() && r.URL.Path == "/eventListener/v7" {
			events <- body
		} else {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	})
	x := xapptest.Start(t, newSpec(), xapptest.Env{
		"VES_COLLECTOR_URL": strings.TrimPrefix(collector, "http://"), "VES_MEASUREMENT_INTERVAL": "1", "XAPP_NAME": "ac-1",
		"SAMPLES_FILE": writeFile(t, "\ufeff"+`{"metrics": {"event": {"commonEventHeader": {"eventName": "Measurement_lab"}}}}`),
	})
	x.PutPolicy(21000, "p", rejectAllButOne)
	for _, profile := range []int{10, 10, 10, 11} {
		send(t, x, indication(t, e2ap.Report, request(t, profile)))
	}
	x.Await("/status", http.StatusOK, `"accepted":2,"rejected":2`)
	const refused = `ricstack_dropped_total{part="ves",reason="refused"}`
	before := x.Metric(refused)
	await.True(t, "a refused report", func() bool { return x.Metric(refused) > before })
	up.Store(true)
	send(t, x, indication(t, e2ap.Report, request(t, 0)))
	x.Await("/status", http.StatusOK, `"accepted":3`)
	x.Stop() // which reports the rest

	sums := map[string][2]int{}
	for range len(events) {
		var envelope ves.Envelope
		var fields struct {
			Event struct {
				MeasurementFields struct{ AdditionalFields map[string]string }
			}
		}
		body := <-events
		if jsondoc.Decode(body, &envelope) != nil || jsondoc.Decode(body, &fields) != nil ||
			envelope.Event.Header.EventName != "Measurement_lab" || envelope.Event.Header.SourceName != "ac-1" {
			t.Fatalf("got %s", body)
		}
		f := fields.Event.MeasurementFields.AdditionalFields
		requests, _ := strconv.Atoi(f["SgNB Request Count"])
		accepted, _ := strconv.Atoi(f["SgNB Accept Count"])
		sums[f["Class Id"]] = [2]int{sums[f["Class Id"]][0] + requests, sums[f["Class Id"]][1] + accepted}
	}
	if got := fmt.Sprint(sums); got != "map[-1:[5 3] 10:[3 1]]" {
		t.Errorf("requests and accepts by class are %s", got)
	}
}

func TestOriginalCommandLine(t *testing.T) {
	p := translate(daemon.Process{
		Args:   strings.Fields("-g a,b --gNodeB=c -cCONTROL -p tcp:4561 --verbose -n -x --listen-addr :1 -u h/?a=b -i"),
		Getenv: func(string) string { return "MDCLOG_ERR" },
	})
	want := strings.Fields("--gnodeb=a,b --gnodeb=c --operating-mode=CONTROL --rmr-port=4561 --log-level=debug --xapp-name=-x " +
		"--listen-addr :1 --ves-collector-url=h/?a=b --ves-measurement-interval")
	if !slices.Equal(p.Args, want) || p.Getenv("LOG_LEVEL") != "error" || p.Getenv("OTHER") != "MDCLOG_ERR" {
		t.Errorf("got %q and the level %q", p.Args, p.Getenv("LOG_LEVEL"))
	}
	var help bytes.Buffer
	_, _ = xapp.New(newSpec(), daemon.Process{Args: []string{"--help"}, Getenv: func(string) string { return "" }, Stdout: &help, Stderr: &help})
	for theirs, ours := range originalFlags {
		if !strings.Contains(help.String(), ours+" ") {
			t.Errorf("%s stands for %s, which is no flag", theirs, ours)
		}
	}
}

func TestBadSettings(t *testing.T) {
	for want, args := range map[string][]string{
		"want E2AP_PROC_ONLY, REPORT or CONTROL": {"-c", "ACTIVE"},
		"VES_MEASUREMENT_INTERVAL: got 0":        {"-i", "0"},
		"longer than the 31 bytes":               {"-g", strings.Repeat("g", 32)},
		"VES_COLLECTOR_URL":                      {"-u", "ftp://127.0.0.1"},
		"A1_SCHEMA_FILE":                         {"-a", writeFile(t, `{"type": 5}`)},
		"SAMPLE_FILE":                            {"-s", filepath.Join(t.TempDir(), "missing")},
		"would not satisfy VES_SCHEMA_FILE":      {"-u", "127.0.0.1:1", "-v", writeFile(t, `{"required": ["eventList"]}`)},
	} {
		env := xapptest.NewRIC(t).Env()
		_, err := xapp.New(newSpec(), translate(daemon.Process{Args: args, Getenv: func(name string) string { return env[name] }, Stdout: io.Discard, Stderr: io.Discard}))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", args, err, want)
		}
	}
}
