package originals

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	reportFile  = "gNB-1/A20240515.1200+0000-1215+0000_gNB-1.json.gz"
	reportEvent = `{"filename": "` + reportFile + `"}`
	jobsPath    = "/data-consumer/v1/info-jobs/"
)

// publish sends values to the topic of the producer's type.
func (r *rig) publish(values ...string) {
	records := make([]kafka.Record, len(values))
	for i, value := range values {
		records[i] = kafka.Record{Topic: r.input, Key: []byte("key"), Value: []byte(value)}
	}
	if err := r.kafka.Publish(r.t.Context(), records...); err != nil {
		r.t.Fatal(err)
	}
}

// startPMProducer stores the report as reportFile, and returns once the producer reads its topic. The
// original joins its group only when it has a job, and starts at the topic's end.
func startPMProducer(t testing.TB, s side, ics *harness.Daemon, report string) *rig {
	r := startProducer(t, s, "pm-producer", ics)
	r.names["FILE"] = reportFile
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	fmt.Fprint(w, report)
	path := filepath.Join(r.Env["PM_FILES_PATH"], reportFile)
	for _, err := range []error{w.Close(), os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, zipped.Bytes(), 0o600)} {
		if err != nil {
			t.Fatal(err)
		}
	}

	topic := r.kafka.NewTopic(1)
	r.orderReports("first", `{}`, topic)
	arrivals := r.kafka.Read(topic)
	await.True(t, "the first report", func() bool {
		r.publish(reportEvent)
		select {
		case <-arrivals:
			return true
		case <-time.After(time.Second):
			return false
		}
	})
	// A last event with another key shows when those before it are through.
	if err := r.kafka.Publish(t.Context(), kafka.Record{Topic: r.input, Key: []byte("last"), Value: []byte(reportEvent)}); err != nil {
		t.Fatal(err)
	}
	for string(await.Receive(t, arrivals).Key) != "last" {
	}
	ics.Delete(jobsPath + "first").Want(204)
	await.True(t, "the job to end", func() bool { return !strings.Contains(r.Get("/statistics").Body, "first") })
	return r
}

// order puts a job until the producer has accepted it, since a cold JVM can outlast the calls of ICS.
func (r *rig) order(job, body string) {
	await.NoError(r.t, func() error {
		put, status := r.ics.Put(jobsPath+job, body), r.ics.Get(jobsPath+job+"/status")
		if !strings.Contains(status.Body, `"ENABLED"`) {
			return fmt.Errorf("%d %s, and then %s", put.Status, put.Body, status.Body)
		}
		return nil
	})
}

func (r *rig) orderReports(job, filter, topic string) {
	r.order(job, fmt.Sprintf(`{"info_type_id": "Data", "job_owner": "test", "job_result_uri": "",
		"job_definition": {"filter": %s, "deliveryInfo": {"topic": %q}}}`, filter, topic))
}

func (r *rig) orderMessages(job, url string) {
	r.order(job, fmt.Sprintf(`{"info_type_id": "Data", "job_owner": "test", "job_result_uri": %q, "job_definition": {}}`, url))
}
