package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestMain(m *testing.M) { realtest.Main(m) }

const (
	types         = "/data-producer/v1/info-types/"
	producers     = "/data-producer/v1/info-producers/"
	jobs          = "/data-consumer/v1/info-jobs/"
	subscriptions = "/data-consumer/v1/info-type-subscription/"
	eiJobs        = "/A1-EI/v1/eijobs/"

	anySchema = `{"info_job_data_schema": {}}`
)

type fixture struct {
	*daemontest.Instance
	t   *testing.T
	env daemontest.Env
}

func start(t *testing.T, env daemontest.Env, typeIDs ...string) *fixture {
	t.Parallel()
	return launch(t, env, typeIDs...)
}

func launch(t *testing.T, env daemontest.Env, typeIDs ...string) *fixture {
	f := &fixture{t: t, env: daemontest.Env{"DATA_DIR": t.TempDir(), "DATABASE_URL": realtest.DatabaseURL(t)}}
	maps.Copy(f.env, env)
	f.Instance = daemontest.Start(t, service, f.env)
	for _, id := range typeIDs {
		f.Put(types+id, anySchema).Want(201)
	}
	return f
}

func (f *fixture) restart() {
	f.Stop()
	f.Instance = daemontest.Start(f.t, service, f.env)
}

func order(typeID, owner, definition string, more ...string) string {
	return fmt.Sprintf(`{"info_type_id": %q, "job_owner": %q, "job_definition": %s%s}`, typeID, owner, definition, strings.Join(more, ""))
}

func statusTo(url string) string { return fmt.Sprintf(`, "status_notification_uri": %q`, url) }

func (f *fixture) wantStatus(job, status string) {
	f.t.Helper()
	f.Get(eiJobs+job+"/status").WantJSON(200, `{"eiJobStatus":"`+status+`"}`)
}

// A peer is a producer or a consumer that records its calls, apart from supervision.
type peer struct {
	t          *testing.T
	url        string
	calls      chan daemontest.Call
	status     atomic.Int32 // of its answers; 0 means 200, and cutOff none
	retryAfter atomic.Int32 // seconds, if not 0
}

const cutOff = -1

func newPeer(t *testing.T) *peer {
	p := &peer{t: t, calls: make(chan daemontest.Call, 10_000)}
	p.url = daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/health" {
			return
		}
		status := p.status.Load()
		body, _ := io.ReadAll(r.Body)
		p.calls <- daemontest.Call{Method: r.Method, Target: r.URL.RequestURI(), Header: r.Header, Body: string(body)}
		if status == cutOff {
			panic(http.ErrAbortHandler)
		}
		if seconds := p.retryAfter.Load(); seconds > 0 {
			w.Header().Set("Retry-After", fmt.Sprint(seconds))
		}
		w.WriteHeader(max(int(status), http.StatusOK))
	})
	return p
}

func (p *peer) registration(typeIDs ...string) string {
	list, _ := json.Marshal(typeIDs)
	return fmt.Sprintf(`{"supported_info_types": %s, "info_job_callback_url": "%s/job", "info_producer_supervision_callback_url": "%[2]s/health"}`, list, p.url)
}

// want requires the next call to have this method and target, and a body with every part.
func (p *peer) want(request string, parts ...string) daemontest.Call {
	p.t.Helper()
	call := await.Receive(p.t, p.calls)
	ok := call.Method+" "+call.Target == request
	for _, part := range parts {
		ok = ok && strings.Contains(call.Body, part)
	}
	if !ok {
		p.t.Fatalf("got %s %s %s, want %s with %q", call.Method, call.Target, call.Body, request, parts)
	}
	return call
}

// skipTo waits for a call with this method and target, and passes over others.
func (p *peer) skipTo(request string) {
	p.t.Helper()
	for {
		if call := await.Receive(p.t, p.calls); call.Method+" "+call.Target == request {
			return
		}
	}
}

func (p *peer) wantNone() {
	p.t.Helper()
	if len(p.calls) > 0 {
		p.t.Fatalf("unexpected call %+v", <-p.calls)
	}
}

func (f *fixture) register(id string, typeIDs ...string) *peer {
	f.t.Helper()
	p := newPeer(f.t)
	f.Put(producers+id, p.registration(typeIDs...)).Want(201)
	return p
}
