package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	icsTypes     = "/data-producer/v1/info-types/"
	icsProducers = "/data-producer/v1/info-producers/"
	icsJobs      = "/data-consumer/v1/info-jobs/"
)

// A jobBook is a producer that only notes which jobs it has been told to run.
type jobBook struct {
	mu   sync.Mutex
	jobs map[string]bool
	sick bool
}

func registerJobBook(t *testing.T, coordinator *harness.Daemon) *jobBook {
	b := &jobBook{jobs: map[string]bool{}}
	url := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		var job ics.Job
		_ = json.NewDecoder(r.Body).Decode(&job)
		b.mu.Lock()
		defer b.mu.Unlock()
		switch {
		case b.sick:
			w.WriteHeader(http.StatusInternalServerError)
		case r.Method == http.MethodDelete:
			delete(b.jobs, strings.TrimPrefix(r.URL.Path, "/"))
		case job.ID != "":
			b.jobs[job.ID] = true
		}
	})
	coordinator.Put(icsTypes+"t", `{"info_job_data_schema": {}}`).Want(201)
	coordinator.Put(icsProducers+"p", fmt.Sprintf(`{"supported_info_types": ["t"], "info_job_callback_url": %q, "info_producer_supervision_callback_url": %[1]q}`, url)).Want(201)
	return b
}

// awaitEqual waits until the producer runs exactly the jobs that ICS has, and returns them.
func (b *jobBook) awaitEqual(t *testing.T, coordinator *harness.Daemon) (stored []string) {
	await.NoError(t, func() error {
		coordinator.Get("/data-consumer/v1/info-jobs").Want(200).Decode(&stored)
		b.mu.Lock()
		defer b.mu.Unlock()
		if len(stored) != len(b.jobs) || slices.ContainsFunc(stored, func(id string) bool { return !b.jobs[id] }) {
			return fmt.Errorf("ICS has %v, and the producer %v", stored, b.jobs)
		}
		return nil
	})
	return stored
}

// churnUntilKilled creates jobs and deletes every other one, and kills the daemon in the midst of it.
// It returns, for each job whose last write was acknowledged, whether it should exist.
func churnUntilKilled(t *testing.T, d *harness.Daemon, prefix string) map[string]bool {
	var (
		mu    sync.Mutex
		acked = map[string]bool{}
		wg    sync.WaitGroup
	)
	for client := range 8 {
		wg.Go(func() {
			for n := range 10_000 {
				id, keep := fmt.Sprintf("%s-%d-%d", prefix, client, n), n%2 == 0
				if d.Put(icsJobs+id, `{"info_type_id": "t", "job_owner": "o", "job_definition": {}}`).Status != 201 || !keep && d.Delete(icsJobs+id).Status != 204 {
					return
				}
				mu.Lock()
				acked[id] = keep
				mu.Unlock()
			}
		})
	}
	await.True(t, "200 acknowledged jobs", func() bool {
		mu.Lock()
		defer mu.Unlock()
		return len(acked) >= 200
	})
	d.Kill()
	wg.Wait()
	return acked
}

func wantAcknowledged(t *testing.T, survivor *harness.Daemon, book *jobBook, acked map[string]bool) {
	stored := book.awaitEqual(t, survivor)
	for id, keep := range acked {
		if slices.Contains(stored, id) != keep {
			t.Errorf("job %s: stored is %t", id, !keep)
		}
	}
	for _, id := range stored {
		survivor.Await(icsJobs+id+"/status", 200, "ENABLED")
	}
}

func TestICSLosesNothingAtKill9(t *testing.T) {
	coordinator := harness.StartDaemon(t, "ics", daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t)})
	book := registerJobBook(t, coordinator)
	acked := churnUntilKilled(t, coordinator, "j")
	coordinator.Start()
	wantAcknowledged(t, coordinator, book, acked)
}

func TestICSReplicas(t *testing.T) {
	realtest.Require(t)
	const supervising = "supervising the producers"
	env := daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t), "PRODUCER_SUPERVISION_INTERVAL": "200ms"}
	first := harness.StartDaemon(t, "ics", env)
	await.True(t, "a supervisor", func() bool { return strings.Contains(first.Log(), supervising) })
	second := harness.StartDaemon(t, "ics", env)
	book := registerJobBook(t, first)

	// A schema that one replica has compiled is replaced through the other.
	consumer := daemontest.NewSink(t)
	watched := fmt.Sprintf(`{"info_type_id": "t", "job_owner": "o", "job_definition": {"a": 1}, "status_notification_uri": %q}`, consumer.URL)
	second.Put(icsJobs+"watched", watched).Want(201)
	first.Put(icsTypes+"t", `{"info_job_data_schema": {"additionalProperties": false}}`).Want(200)
	second.Put(icsJobs+"watched", watched).Want(400)

	wantAcknowledged(t, first, book, churnUntilKilled(t, second, "second"))
	if strings.Contains(second.Log(), supervising) {
		t.Error("both replicas supervised")
	}
	second.Start()
	wantAcknowledged(t, second, book, churnUntilKilled(t, first, "first"))

	book.mu.Lock()
	book.sick = true
	book.mu.Unlock()
	consumer.WantPost(`{"eiJobStatus":"DISABLED"}`)
	second.Get(icsProducers + "p").Want(404)
}
