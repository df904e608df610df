package recovery

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	icsTypePath      = "/data-producer/v1/info-types/t"
	icsProducersPath = "/data-producer/v1/info-producers/"
	icsJobsPath      = "/data-consumer/v1/info-jobs/"
)

func icsOrder(version int) string {
	return fmt.Sprintf(`{"info_type_id": "t", "job_owner": "o", "job_definition": {"v":%d}}`, version)
}

func icsRegister(coordinator *harness.Daemon, id, url string) {
	coordinator.Put(icsProducersPath+id, fmt.Sprintf(
		`{"supported_info_types": ["t"], "info_job_callback_url": %q, "info_producer_supervision_callback_url": %[1]q}`, url)).Want(201)
}

// icsRunning has the definitions of the jobs that a producer runs, by id.
type icsRunning struct{ sync.Map }

func (r *icsRunning) await(t *testing.T, want map[string]string) {
	t.Helper()
	await.Equal(t, want, func() map[string]string {
		jobs := map[string]string{}
		for id, definition := range r.Range {
			jobs[id.(string)] = definition.(string)
		}
		return jobs
	})
}

func TestICSFreezeFailsNoCheck(t *testing.T) {
	t.Parallel()
	coordinator := harness.StartDaemon(t, "ics", daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "50ms"})
	coordinator.Put(icsTypePath, `{"info_job_data_schema": {}}`).Want(201)
	checks, frozen := make(chan struct{}, 10_000), make(chan struct{})
	var first atomic.Bool
	icsRegister(coordinator, "p", daemontest.Serve(t, func(http.ResponseWriter, *http.Request) {
		checks <- struct{}{}
		if !first.Swap(true) {
			<-frozen
			panic(http.ErrAbortHandler) // as a server does whose client has fallen silent
		}
	}))
	await.Receive(t, checks)
	time.AfterFunc(2*time.Second, func() { close(frozen) })
	coordinator.FreezeFor(4 * time.Second)
	await.Receive(t, checks)
	await.Receive(t, checks)
	if log := coordinator.Log(); strings.Contains(log, "failed its check") {
		t.Errorf("the producer was blamed:\n%s", log)
	}
}

func TestICSKilledDuringStartRepeatsIt(t *testing.T) {
	t.Parallel()
	coordinator := harness.StartDaemon(t, "ics", daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t)})
	coordinator.Put(icsTypePath, `{"info_job_data_schema": {}}`).Want(201)
	var hang atomic.Bool
	inHand := make(chan struct{})
	icsRegister(coordinator, "p", daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if hang.Swap(false) {
			close(inHand)
			daemontest.Hang(w, r)
		}
	}))
	coordinator.Put(icsJobsPath+"first", icsOrder(1)).Want(201)

	hang.Store(true)
	req, _ := http.NewRequestWithContext(t.Context(), http.MethodPut, coordinator.URL+icsJobsPath+"j", strings.NewReader(icsOrder(1)))
	var put sync.WaitGroup
	put.Go(func() {
		if resp, err := http.DefaultClient.Do(req); err == nil {
			resp.Body.Close()
		}
	})
	await.Receive(t, inHand)
	coordinator.Kill()
	put.Wait()
	coordinator.Start()
	coordinator.Await(icsJobsPath+"j/status", 200, "ENABLED") // long before the first check of the producer
}

func TestICSFrozenSupervisorIsReplaced(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	env := daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t), "PRODUCER_SUPERVISION_INTERVAL": "200ms"}
	first := harness.StartDaemon(t, "ics", env)
	await.True(t, "a supervisor", func() bool { return strings.Contains(first.Log(), "supervising the producers") })
	second := harness.StartDaemon(t, "ics", env)
	first.Put(icsTypePath, `{"info_job_data_schema": {}}`).Want(201)

	var running icsRunning
	inHand, applied := make(chan struct{}, 2), make(chan struct{}, 2)
	delayed, deliver := context.WithCancel(t.Context())
	defer deliver()
	var toDelay atomic.Int32
	icsRegister(first, "p", daemontest.Serve(t, func(_ http.ResponseWriter, r *http.Request) {
		var job ics.Job
		_ = json.NewDecoder(r.Body).Decode(&job)
		if r.Method == http.MethodPost && toDelay.Add(-1) >= 0 {
			inHand <- struct{}{}
			<-delayed.Done()
			defer func() { applied <- struct{}{} }()
		}
		switch r.Method {
		case http.MethodPost:
			running.Store(job.ID, string(job.Definition))
		case http.MethodDelete:
			running.Delete(strings.TrimPrefix(r.URL.Path, "/"))
		}
	}))
	var dead atomic.Bool
	icsRegister(first, "dies", daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if dead.Load() {
			w.WriteHeader(http.StatusInternalServerError)
		}
	}))

	toDelay.Store(2)
	var stale sync.WaitGroup
	for _, id := range []string{"updated", "deleted"} {
		stale.Go(func() { first.Put(icsJobsPath+id, icsOrder(1)) })
		await.Receive(t, inHand)
	}
	first.Freeze()
	frozenAt := time.Now()
	dead.Store(true)
	second.Put(icsJobsPath+"updated", icsOrder(2)).Want(200)
	second.Delete(icsJobsPath + "deleted").Want(204)
	second.Await(icsProducersPath+"dies", 404)
	running.await(t, map[string]string{"updated": `{"v":2}`})
	if took := time.Since(frozenAt); took > 30*time.Second {
		t.Errorf("the takeover took %v", took)
	}

	// The frozen replica's calls reach the producer only now, on top of the newer ones.
	deliver()
	await.Receive(t, applied)
	await.Receive(t, applied)
	first.Thaw()
	stale.Wait()
	running.await(t, map[string]string{"updated": `{"v":2}`})
	first.Get(icsJobsPath+"updated").Want(200, `{"v":2}`)
	first.Get(icsJobsPath + "deleted").Want(404)
}

func TestICSProducerEndsWithStoredJobs(t *testing.T) {
	t.Parallel()
	coordinator := harness.StartDaemon(t, "ics", daemontest.Env{"PRODUCER_SUPERVISION_INTERVAL": "200ms"})
	var running icsRunning
	var unreachable, broken atomic.Bool
	var handler atomic.Value
	addr := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if unreachable.Load() {
			panic(http.ErrAbortHandler)
		}
		handler.Load().(http.Handler).ServeHTTP(w, r)
	})
	log := logrus.New()
	log.Out = io.Discard
	var refusals atomic.Int32
	producer := ics.NewProducer(ics.Options{
		Settings: ics.Settings{URL: coordinator.URL, PublicURL: addr}, ID: "p", Log: log,
		Start: func(_ context.Context, _ string, job ics.Job) error {
			if broken.Load() && job.ID == "new" {
				refusals.Add(1)
				return io.ErrShortWrite
			}
			running.Store(job.ID, string(job.Definition))
			return nil
		},
		Stop: func(id string) { running.Delete(id) },
	})
	handler.Store(producer.Handler())
	producer.SetTypes([]ics.Type{{ID: "t", Schema: []byte("{}")}})
	var run sync.WaitGroup
	run.Go(func() { producer.Run(t.Context()) })
	t.Cleanup(run.Wait)
	coordinator.Await(icsProducersPath+"p", 200)
	for _, id := range []string{"kept", "updated", "deleted"} {
		coordinator.Put(icsJobsPath+id, icsOrder(1)).Want(201)
	}

	// It gets no callback, cannot start one job at first, is removed for its silence, and sees ICS crash.
	unreachable.Store(true)
	broken.Store(true)
	coordinator.Put(icsJobsPath+"updated", icsOrder(2)).Want(200)
	coordinator.Delete(icsJobsPath + "deleted").Want(204)
	coordinator.Put(icsJobsPath+"new", icsOrder(1)).Want(201)
	await.True(t, "a refusal", func() bool { return refusals.Load() > 0 })
	coordinator.Kill()
	broken.Store(false)
	coordinator.Start()
	running.await(t, map[string]string{"kept": `{"v":1}`, "updated": `{"v":2}`, "new": `{"v":1}`})
}
