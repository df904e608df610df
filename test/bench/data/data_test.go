// Package data measures ICS and the DMaaP mediator producer, as real processes.
package data

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) {
	if task := os.Getenv(bareLoopVariable); task == "" {
		harness.Main(m)
	} else if err := bareLoop(task); err != nil {
		log.Fatal(err)
	}
}

func message(n int) []byte { return fmt.Appendf(nil, "%0200d", n) }

// A consumer requires the messages 0, 1, 2 and so on, and says when it has got a given number.
type consumer struct {
	b       *testing.B
	url     string
	next    atomic.Int64
	goal    atomic.Int64
	reached chan struct{}
}

func newConsumer(b *testing.B) *consumer {
	c := &consumer{b: b, reached: make(chan struct{}, 1)}
	c.url = daemontest.Serve(b, func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		var list []string
		if r.Header.Get("Content-Type") != "application/json" || json.Unmarshal(body, &list) != nil {
			list = []string{string(body)}
		}
		for _, text := range list {
			got, _ := strconv.ParseInt(text, 10, 64)
			if want := c.next.Swap(got + 1); got != want {
				b.Errorf("got message %d, want %d", got, want)
			}
			if got+1 == c.goal.Load() {
				c.reached <- struct{}{}
			}
		}
	})
	return c
}

// take times the sending and arrival of the next n messages.
func (c *consumer) take(n int, send func(messages [][]byte)) time.Duration {
	messages := make([][]byte, n)
	for i := range messages {
		messages[i] = message(int(c.next.Load()) + i)
	}
	c.goal.Store(c.next.Load() + int64(n))
	began := time.Now()
	send(messages)
	await.Receive(c.b, c.reached)
	return time.Since(began)
}

// mediate starts ICS and a mediator with one job, and returns the function that publishes to its topic.
func mediate(b *testing.B, to *consumer, definition string) (producer *harness.Daemon, publish func([][]byte)) {
	client := kafkatest.NewClient(b, kafkatest.Brokers(b))
	topic := client.NewTopic(1)
	coordinator := harness.StartDaemon(b, "ics", nil)
	producer = harness.StartDaemon(b, "dmaap-mediator-producer", daemontest.Env{
		"ICS_URL": coordinator.URL, "KAFKA_BROKERS": kafkatest.Brokers(b), "PRODUCER_ID": topic,
		"CONFIG_FILE": harness.WriteFile(b, "types.json", `{"types": [{"id": "t", "kafkaInputTopic": "`+topic+`"}]}`),
	})
	coordinator.Put("/data-consumer/v1/info-jobs/j", fmt.Sprintf(`{"info_type_id": "t", "job_owner": "o", "job_definition": %s, "job_result_uri": %q}`, definition, to.url)).Want(201)
	publish = func(messages [][]byte) {
		records := make([]kafka.Record, len(messages))
		for i, m := range messages {
			records[i] = kafka.Record{Topic: topic, Value: m}
		}
		if err := client.Publish(b.Context(), records...); err != nil {
			b.Fatal(err)
		}
	}
	to.take(1000, publish) // the group has formed once these are through
	return producer, publish
}

// BenchmarkKafkaToHTTP sends bursts of 200 B messages to one consumer, in order and a call each. The
// time includes publishing them. Between bursts, a bare loop posts as many to the same consumer.
func BenchmarkKafkaToHTTP(b *testing.B) {
	const burst = 20_000
	to := newConsumer(b)
	_, publish := mediate(b, to, "{}")
	self, err := os.Executable()
	if err != nil {
		b.Fatal(err)
	}
	var ours, bare time.Duration
	for b.Loop() {
		ours += to.take(burst, publish)
		to.take(burst, func([][]byte) {
			cmd := exec.Command(self)
			cmd.Env = []string{fmt.Sprint(bareLoopVariable, "=", to.url, " ", to.next.Load(), " ", burst)}
			took, err := time.ParseDuration(harness.RunCommand(b, cmd).Want(0).Stdout)
			if err != nil {
				b.Fatal(err)
			}
			bare += took
		})
	}
	b.ReportMetric(float64(b.N*burst)/ours.Seconds(), "msg/s")
	b.ReportMetric(float64(b.N*burst)/bare.Seconds(), "bare-msg/s")
	b.ReportMetric(100*bare.Seconds()/ours.Seconds(), "%-of-bare")
}

// bareLoopVariable makes the test's binary the bare loop, which like the mediator is a process apart
// from the consumer. Its value is the URL, the first message and their number.
const bareLoopVariable = "BARE_LOOP"

func bareLoop(task string) error {
	var url string
	var first, n int
	if _, err := fmt.Sscan(task, &url, &first, &n); err != nil {
		return err
	}
	messages := make([][]byte, n)
	for i := range messages {
		messages[i] = message(first + i)
	}
	began := time.Now()
	for _, m := range messages {
		resp, err := http.Post(url, "text/plain", bytes.NewReader(m))
		if err != nil {
			return err
		}
		resp.Body.Close()
	}
	_, err := fmt.Print(time.Since(began))
	return err
}

// BenchmarkKafkaToHTTPBuffered is the same with a hundred messages a call.
func BenchmarkKafkaToHTTPBuffered(b *testing.B) {
	const burst = 100_000
	to := newConsumer(b)
	producer, publish := mediate(b, to, `{"bufferTimeout": {"maxSize": 100, "maxTimeMilliseconds": 100}}`)
	var took time.Duration
	for b.Loop() {
		took += to.take(burst, publish)
	}
	b.ReportMetric(float64(b.N*burst)/took.Seconds(), "msg/s")
	b.ReportMetric(producer.PeakMiB(), "peak-MiB")
}

// BenchmarkICSWith100000Jobs creates the jobs, has a producer register and accept them all, and then
// times the producer's list of them. It runs on SQLite, or on PostgreSQL under RICSTACK_TEST_REAL.
func BenchmarkICSWith100000Jobs(b *testing.B) {
	const jobs, clients = 100_000, 32
	coordinator := harness.StartDaemon(b, "ics", daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(b)})
	coordinator.Put("/data-producer/v1/info-types/t", `{"info_job_data_schema": {"type": "object", "required": ["filter"]}}`).Want(201)
	began := time.Now()
	var wg sync.WaitGroup
	for client := range clients {
		wg.Go(func() {
			for n := client; n < jobs && !b.Failed(); n += clients {
				if reply := coordinator.Put(fmt.Sprint("/data-consumer/v1/info-jobs/job-", n), fmt.Sprintf(`{"info_type_id": "t", "job_owner": "rapp-%d",
					"job_definition": {"filter": "cell-%d", "bufferTimeout": {"maxSize": 100, "maxTimeMilliseconds": 1000}},
					"job_result_uri": "http://127.0.0.1:1/results/%[2]d"}`, n%100, n)); reply.Status != 201 {
					b.Errorf("job %d: %d %s", n, reply.Status, reply.Body)
				}
			}
		})
	}
	wg.Wait()
	creating := time.Since(began)

	offered := make(chan struct{}, jobs)
	url := daemontest.Serve(b, func(http.ResponseWriter, *http.Request) { offered <- struct{}{} })
	began = time.Now()
	coordinator.Put("/data-producer/v1/info-producers/p", fmt.Sprintf(`{"supported_info_types": ["t"],
		"info_job_callback_url": %q, "info_producer_supervision_callback_url": %[1]q}`, url)).Want(201)
	for range jobs {
		await.Receive(b, offered)
	}
	offering := time.Since(began)

	for b.Loop() {
		reply := coordinator.Get("/data-producer/v1/info-producers/p/info-jobs").Want(200)
		if n := strings.Count(reply.Body, `"info_job_identity"`); n != jobs {
			b.Fatalf("%d jobs are listed", n)
		}
	}
	b.ReportMetric(jobs/creating.Seconds(), "created/s")
	b.ReportMetric(jobs/offering.Seconds(), "offered/s")
	b.ReportMetric(coordinator.PeakMiB(), "peak-MiB")
}
