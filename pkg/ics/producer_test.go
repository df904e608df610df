package ics_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/ics/icstest"
)

type replica struct {
	*ics.Producer
	http   *daemontest.Client
	starts atomic.Int32
	broken atomic.Bool // Start fails for every job

	mu   sync.Mutex
	jobs map[string]string // id → the serving type and the definition
}

func types(ids ...string) (types []ics.Type) {
	for _, id := range ids {
		types = append(types, ics.Type{ID: id, Schema: json.RawMessage(`{}`)})
	}
	return types
}

func launch(t *testing.T, icsURL string, typeIDs ...string) *replica {
	r := &replica{jobs: map[string]string{}}
	server := httptest.NewUnstartedServer(nil)
	log := logrus.New()
	log.Out = io.Discard
	r.Producer = ics.NewProducer(ics.Options{
		Settings: ics.Settings{URL: icsURL}, ID: "p/1", Addr: server.Listener.Addr().String(), Prefix: "/cb", Log: log,
		Start: func(_ context.Context, typeID string, job ics.Job) error {
			if strings.Contains(string(job.Definition), "bad") {
				return errors.New("a bad definition")
			}
			if r.broken.Load() {
				return errors.New("the disk is full")
			}
			r.mu.Lock()
			defer r.mu.Unlock()
			r.starts.Add(1)
			r.jobs[job.ID] = typeID + " " + string(job.Definition)
			return nil
		},
		Stop: func(id string) {
			r.mu.Lock()
			defer r.mu.Unlock()
			delete(r.jobs, id)
		},
	})
	server.Config.Handler = r.Handler()
	server.Start()
	t.Cleanup(server.Close)
	r.http = daemontest.NewClient(t, server.URL+"/cb")
	r.SetTypes(types(typeIDs...))
	var running sync.WaitGroup
	running.Go(func() { r.Run(t.Context()) })
	t.Cleanup(running.Wait)
	return r
}

func start(t *testing.T, icsURL string, typeIDs ...string) *replica {
	r := launch(t, icsURL, typeIDs...)
	must(t, r.Wait(t.Context()))
	return r
}

func (r *replica) running() map[string]string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return maps.Clone(r.jobs)
}

func (r *replica) want(t *testing.T, jobs map[string]string) {
	t.Helper()
	if got := r.running(); !maps.Equal(got, jobs) {
		t.Fatalf("running %v, want %v", got, jobs)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func job(id, typeID, definition string) ics.Job {
	return ics.Job{ID: id, TypeID: typeID, Definition: json.RawMessage(definition)}
}

func TestResolve(t *testing.T) {
	ids := []string{"plain", "a_b_1.10.0", "a_b_1.2.7", "a_b_1.2.3", "a_b_2.0.0"}
	for wanted, want := range map[string]string{
		"plain": "plain", "a_b_1.2.7": "a_b_1.2.7", "a_b_1.0.0": "a_b_1.2.3", "a_b_1.2.9": "a_b_1.2.3",
		"a_b_1.3.0": "a_b_1.10.0", "a_b_1.11.0": "", "a_b_0.1.0": "", "a_b": "", "b_1.0.0": "", "plain_1.0.0": "",
	} {
		if got, found := ics.Resolve(wanted, ids); got != want || found != (want != "") {
			t.Errorf("%s resolves to %q, want %q", wanted, got, want)
		}
	}
}

func TestProducerIsReadyOnlyWithItsJobs(t *testing.T) {
	t.Parallel()
	server := icstest.New(t)
	must(t, server.PutJob(job("old", "t_1.0.0", `{"n": 10}`)))
	must(t, server.PutJob(job("other", "u", `{}`)))
	server.SetDown(true)
	r := launch(t, server.URL, "t_1.1.0")
	await.True(t, "the reason", func() bool { return strings.Contains(r.Ready(t.Context()).Error(), "503") })
	r.http.Get("/health_check").WantJSON(200, `{"registeredStatus":"not registered"}`)

	server.SetDown(false)
	must(t, r.Wait(t.Context()))
	r.want(t, map[string]string{"old": `t_1.1.0 {"n":10}`})
	r.http.Get("/health_check").WantJSON(200, `{"registeredStatus":"registered"}`)
	if got := server.Producer("p/1"); got.JobURL != r.http.URL+"/info_job" || got.SupervisionURL != r.http.URL+"/health_check" {
		t.Errorf("registered %+v", got)
	}

	server.SetDown(true)
	r.Refresh(t.Context())
	must(t, r.Ready(t.Context()))
	r.want(t, map[string]string{"old": `t_1.1.0 {"n":10}`})

	server.ForgetProducers()
	server.SetDown(false)
	server.Type("t_1.1.0")
	server.Producer("p/1")
}

func TestCallbacks(t *testing.T) {
	t.Parallel()
	r := start(t, icstest.New(t).URL, "t")
	const body = `{"info_job_identity":"a/b","info_type_identity":"t"}`
	r.http.Post("/info_job", body).Want(200)
	r.http.Post("/info_job", body).Want(200)
	r.http.Post("/info_job", `{"info_type_identity":"t"}`).Want(400, "info_job_identity")
	r.http.Post("/info_job", `{"info_job_identity":"x","info_type_identity":"u"}`).Want(400, `no type \"u\"`)
	r.http.Post("/info_job", `{"info_job_identity":"a/b","info_type_identity":"t","info_job_data":"bad"}`).Want(400, "a bad definition")
	r.Refresh(t.Context()) // a job that was posted by hand is in no list, and stays
	r.want(t, map[string]string{"a/b": "t {}"})
	if n := r.starts.Load(); n != 1 {
		t.Errorf("started %d times", n)
	}
	r.http.Get("/info_job").Want(200, `"a/b"`)
	r.http.Delete("/info_job/a%2Fb").Want(200)
	r.http.Delete("/info_job/a%2Fb").Want(200)

	// One that ICS says it lists, and then does not, was deleted through another replica.
	r.http.WithHeader(ics.ListedHeader, "true").Post("/info_job", body).Want(200)
	r.Refresh(t.Context())
	r.want(t, nil)
}

func TestReplicasLearnOfEveryJob(t *testing.T) {
	t.Parallel()
	server := icstest.New(t)
	uncalled := start(t, server.URL, "t")
	called := start(t, server.URL, "t")
	check := func(jobs map[string]string) {
		t.Helper()
		for _, r := range []*replica{uncalled, called} {
			r.Refresh(t.Context())
			r.want(t, jobs)
		}
	}
	must(t, server.PutJob(job("a", "t", `{"v":1}`)))
	must(t, server.PutJob(job("b", "t", `{}`)))
	check(map[string]string{"a": `t {"v":1}`, "b": "t {}"})
	must(t, server.PutJob(job("a", "t", `{"v":2}`)))
	must(t, server.DeleteJob("b"))
	check(map[string]string{"a": `t {"v":2}`})
	if server.PutJob(job("a", "t", `{"v":"bad"}`)) == nil {
		t.Error("a bad job was accepted")
	}
	check(nil)

	must(t, server.PutJob(job("c", "t", `{}`)))
	await.Equal(t, map[string]string{"c": "t {}"}, uncalled.running) // without being asked to
}

func TestRefusedJobIsTriedAgain(t *testing.T) {
	t.Parallel()
	server := icstest.New(t)
	r := start(t, server.URL, "t")
	r.broken.Store(true)
	for _, id := range []string{"kept", "deleted"} {
		if server.PutJob(job(id, "t", `{}`)) == nil {
			t.Fatal("the job was accepted")
		}
	}
	r.Refresh(t.Context())
	must(t, server.DeleteJob("deleted"))
	r.Refresh(t.Context())
	r.broken.Store(false)
	await.Equal(t, map[string]string{"kept": "t {}"}, r.running)
}

func TestSetTypes(t *testing.T) {
	t.Parallel()
	server := icstest.New(t)
	r := start(t, server.URL, "t")
	must(t, server.PutJob(job("a", "t", `{}`)))
	must(t, server.PutJob(job("b", "u", `{}`)))
	r.SetTypes(types("u"))
	must(t, r.Wait(t.Context()))
	r.want(t, map[string]string{"b": "u {}"})
}

func TestLateListDoesNotUndoCallbacks(t *testing.T) {
	t.Parallel()
	asked, answer := make(chan struct{}, 100), make(chan struct{})
	r := launch(t, daemontest.Serve(t, func(w http.ResponseWriter, req *http.Request) {
		if strings.HasSuffix(req.URL.Path, "/info-jobs") {
			asked <- struct{}{}
			select {
			case <-answer:
				_, _ = io.WriteString(w, `[{"info_job_identity":"deleted","info_type_identity":"t"}]`)
			case <-req.Context().Done():
			}
		}
	}), "t")
	await.Receive(t, asked)
	r.http.Delete("/info_job/deleted").Want(200)
	r.http.WithHeader(ics.ListedHeader, "true").Post("/info_job", `{"info_job_identity":"new","info_type_identity":"t"}`).Want(200)
	answer <- struct{}{}
	must(t, r.Wait(t.Context()))
	r.want(t, map[string]string{"new": "t {}"})
}

func TestProducerAcceptsICSWithoutLists(t *testing.T) {
	t.Parallel()
	r := start(t, daemontest.NewSink(t).URL, "t")
	r.http.Get("/health_check").WantJSON(200, `{"registeredStatus":"registered"}`)
}
