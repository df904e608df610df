package xapp_test

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/alarm"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func TestRoutes(t *testing.T) {
	spec := specOf(func(app *xapp.App) {
		app.Gauge("probe_cells", "Cells.", func() float64 { return 3 })
		app.Route("PUT /api/cells/{id}", func(r *http.Request) (any, error) {
			var cell struct{ Load int }
			body, _ := io.ReadAll(r.Body)
			switch err := jsondoc.Decode(body, &cell); {
			case err != nil:
				return nil, err
			case cell.Load == 404:
				return nil, httpapi.Errorf(404, "no cell %s", r.PathValue("id"))
			case cell.Load == 500:
				panic("a private matter")
			case cell.Load == 204:
				return nil, nil
			}
			return r.PathValue("id"), nil
		})
	})
	spec.Descriptor = `{"metrics": {"url": "/own/metrics"}}`
	x := xapptest.Start(t, spec, nil)
	x.Put("/api/cells/a%2Fb", `{}`).WantText(200, "a/b")
	x.Put("/api/cells/a", `{"load": 204}`).WantText(204, "")
	x.Put("/api/cells/a", `{"load": 404}`).Want(404, "no cell a")
	x.Put("/api/cells/a", `{"load": "x"}`).Want(400, "/load")
	if reply := x.Put("/api/cells/a", `{"load": 500}`).Want(500); strings.Contains(reply.Body, "private") {
		t.Errorf("the client was shown the panic: %s", reply.Body)
	}
	x.AwaitDropped("xapp", "panic", 1)
	x.Get("/ric/v1/metrics").Want(200, "probe_cells 3")
	x.Get("/own/metrics").Want(200, "probe_cells 3")

	var doc struct{ Paths map[string]map[string]any }
	x.Get("/swagger/doc.json").Want(200).Decode(&doc)
	for path, methods := range doc.Paths {
		for method := range methods {
			if reply := x.Do(strings.ToUpper(method), path, ""); reply.Status != 200 && reply.Status != 400 {
				t.Errorf("the documented route %s %s gives %d", method, path, reply.Status)
			}
		}
	}
}

func TestConfigurationIsStoredAndPublished(t *testing.T) {
	x := xapptest.Start(t, specOf(nil), storeEnv(t, nil))
	client, err := x.App.SDL()
	must(t, err)
	events, ns := make(chan string, 1), client.Namespace("cm/probe")
	_, err = ns.Subscribe(t.Context(), func(_ string, e ...string) { events <- e[0] }, "CM_UPDATE:cells")
	must(t, err)
	x.Post("/ric/v1/cm/cells", `{"a": 1}`).Want(200)
	if stored, _, err := ns.Value(t.Context(), "cells"); string(stored) != `{"a": 1}` || await.Receive(t, events) != `{"a": 1}` {
		t.Errorf("stored %q, %v", stored, err)
	}
	must(t, client.Close())
	send(x, rmr.TypeHealthCheckRequest, "")
	wantNext(t, x, rmr.TypeHealthCheckResponse, "ERROR [RMR or SDL is unhealthy]\n")
	x.Get("/ric/v1/health/ready").Want(503, "SDL")
}

func reports(meid string, details ...uint16) subscription.Request {
	r := subscription.Request{Meid: meid}
	for _, id := range details {
		r.Details = append(r.Details, subscription.Detail{ID: id, Trigger: []byte{1, 255}, Actions: []subscription.Action{{ID: 1, Type: subscription.Report}}})
	}
	return r
}

func TestSubscriptions(t *testing.T) {
	x, ctx := start(t, nil), rmrtest.Context(t)
	var wg sync.WaitGroup
	for i := range 20 {
		wg.Go(func() {
			s, err := x.App.Subscribe(ctx, reports(fmt.Sprint("gnb", i), 9, 3))
			held := slices.ContainsFunc(x.Subscriptions(), func(h xapptest.Subscription) bool {
				return h.ID == string(s.ID) && h.Meid == fmt.Sprint("gnb", i) && slices.Equal(h.Instances, s.Instances) && string(h.Details[0].Trigger) == "\x01\xff"
			})
			if err != nil || !held {
				t.Errorf("got %+v, %v", s, err)
			}
		})
	}
	wg.Wait()
	must(t, x.App.Unsubscribe(ctx, x.Subscriptions()[0].ID))
	if list, err := x.App.Subscriptions(ctx); len(list) != 38 || list[0].Clients[0] != x.App.RMR.Addr() {
		t.Errorf("listed %d: %v", len(list), err)
	}

	x.RefuseSubscriptions("busy", "too many")
	if _, err := x.App.Subscribe(ctx, reports("busy", 1)); !errors.Is(err, xapp.ErrSubscriptionFailed) || !strings.Contains(err.Error(), "E2Node too many") {
		t.Errorf("got %v", err)
	}
	if _, err := x.App.Subscribe(ctx, reports("gnb", 1, 1)); err == nil || !strings.Contains(err.Error(), "used twice") {
		t.Errorf("got %v", err)
	}
	if n := len(x.Subscriptions()); n != 19 {
		t.Errorf("%d subscriptions are held, want 19", n)
	}
	x.Stop()
	if len(x.Subscriptions()) > 0 {
		t.Errorf("%d subscriptions outlive the xApp", len(x.Subscriptions()))
	}
}

func TestSubscriptionOutcomeTiming(t *testing.T) {
	const outcome = `{"SubscriptionId": "%s", "SubscriptionInstances": [{"XappEventInstanceId": 1, "E2EventInstanceId": 77}]}`
	var x *xapptest.XApp
	ready, deleted, late := make(chan struct{}), make(chan string, 2), make(chan jsondoc.ID, 1)
	manager := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		<-ready
		body, _ := io.ReadAll(r.Body)
		request, _ := subscription.ParseRequest(body)
		switch {
		case r.Method == http.MethodDelete:
			deleted <- r.URL.Path
		case request.Meid == "early":
			x.Post(subscription.OutcomePath, fmt.Sprintf(outcome, "someone else's"))
			x.Post(subscription.OutcomePath, fmt.Sprintf(outcome, "early"))
		}
		fmt.Fprintf(w, `{"SubscriptionId": %q}`, request.Meid)
	})
	x = xapptest.Start(t, specOf(func(app *xapp.App) {
		app.OnSubscription(func(_ context.Context, r subscription.Response) error {
			late <- r.ID
			return nil
		})
	}), xapptest.Env{"SUBSCRIPTION_MANAGER_URL": manager})
	close(ready)

	must(t, x.App.Do(rmrtest.Context(t), "the test", func(ctx context.Context) error {
		s, err := x.App.Subscribe(ctx, reports("early", 1))
		if err == nil && s.Instances[0].E2ID != 77 {
			t.Errorf("got %+v", s)
		}
		return err
	}))
	if id := await.Receive(t, late); id != "someone else's" {
		t.Errorf("the callback got %q", id)
	}
	await.NoError(t, func() error { // until the 201 has come within the time
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		if _, err := x.App.Subscribe(ctx, reports("silent", 1)); !strings.Contains(fmt.Sprint(err), "no outcome came for detail 1") {
			return fmt.Errorf("got %w", err)
		}
		return nil
	})
	if path := await.Receive(t, deleted); path != subscription.Path+"/silent" {
		t.Errorf("deleted %s", path)
	}
}

func TestAlarmsGoByRMRThenByHTTP(t *testing.T) {
	manager := rmrtest.Listen(t, rmr.Config{})
	host, port, _ := net.SplitHostPort(manager.Addr())
	spec := specOf(nil)
	spec.Descriptor = `{"moId": "SEP"}`
	x := xapptest.Start(t, spec, xapptest.Env{"ALARM_MGR_SERVICE_NAME": host, "ALARM_MGR_SERVICE_PORT": port})
	fault, begun := alarm.Alarm{Problem: 8004, Severity: alarm.Major, IdentifyingInfo: "eth0"}, time.Now()
	must(t, x.App.ReraiseAlarm(t.Context(), fault))
	for _, action := range []alarm.Action{alarm.Clear, alarm.Raise} {
		m := manager.Next()
		got, err := alarm.Parse(m.Type, m.Payload)
		if want := (alarm.Message{ManagedObject: "SEP", Application: "probe", Alarm: fault, Action: action, Time: got.Time}); err != nil || m.Type != 13111 || got != want || got.Time < begun.UnixNano() {
			t.Errorf("got %v %s, %v", m.Type, m.Payload, err)
		}
	}
	if err := x.App.RaiseAlarm(t.Context(), alarm.Alarm{Severity: "major"}); err == nil {
		t.Error("a severity that does not exist was sent")
	}

	connections := x.App.RMR.Stats().Connections
	must(t, manager.Close())
	await.True(t, "the connection to end", func() bool { return x.App.RMR.Stats().Connections < connections })
	must(t, x.App.ClearAlarms(t.Context()))
	if got := x.NextAlarm(); got.Action != alarm.ClearAll {
		t.Errorf("got %+v", got)
	}

	alone := xapptest.Start(t, spec, xapptest.Env{"ALARM_MANAGER_URL": ""})
	must(t, alone.App.RaiseAlarm(t.Context(), fault))
	alone.AwaitDropped("xapp", "no_alarm_manager", 1)
}

func TestSymptomData(t *testing.T) {
	dir := t.TempDir()
	for name, written := range map[string]int64{"old.csv": 1000, "wanted.csv": 2000, "new.csv": 3000, "wanted.txt": 2000} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("in "+name), 0o600))
		must(t, os.Chtimes(filepath.Join(dir, name), time.Time{}, time.Unix(written, 0)))
	}
	announced := make(chan string, 1)
	collector := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			body, _ := io.ReadAll(r.Body)
			announced <- string(body)
		}
		fmt.Fprint(w, `[{"service": "another"}]`)
	})
	spec := specOf(func(app *xapp.App) {
		app.SymptomFiles(filepath.Join(dir, "*.csv"))
		app.OnSymptoms(func(_ context.Context, from, to time.Time) (map[string][]byte, error) {
			return map[string][]byte{"../period": fmt.Append(nil, from.Unix(), to.Unix())}, errors.New("the rest is missing")
		})
	})
	spec.Descriptor = `{"controls": {"symptomdata": {"lwsd": {"url": "` + collector + `", "timeout": 600}}}}`
	x := xapptest.Start(t, spec, xapptest.Env{"DB_PASSWORD": "hunter2"})
	if got, want := await.Receive(t, announced), `{"url":"`+x.URL+`/ric/v1/symptomdata","service":"probe","instance":"1"}`; got != want {
		t.Errorf("announced %s, want %s", got, want)
	}

	x.Get("/ric/v1/symptomdata?fromTime=yesterday").Want(400, "seconds since 1970")
	body := x.Get("/ric/v1/symptomdata?fromTime=1500&totime=2000").Want(200).Body
	archive, err := zip.NewReader(strings.NewReader(body), int64(len(body)))
	must(t, err)
	want := map[string]string{
		"descriptor.json": "lwsd", "goroutines.txt": "goroutine ", "metrics.txt": "ricstack_build_info", "routes.rt": "newrt", "readiness.json": "true",
		"period": "1500 2000", "files" + dir + "/wanted.csv": "in wanted.csv", "errors.txt": "the rest is missing",
	}
	if len(archive.File) != len(want) {
		t.Errorf("got %d files, want %d", len(archive.File), len(want))
	}
	for _, file := range archive.File {
		f, err := file.Open()
		must(t, err)
		content, _ := io.ReadAll(f)
		if part, ok := want[file.Name]; !ok || !strings.Contains(string(content), part) || strings.Contains(string(content), "hunter2") {
			t.Errorf("%s holds %.200q", file.Name, content)
		}
	}
}
