package main

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/ics/icstest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/typeconfig"
)

const producerID = "DMaaP_Mediator_Producer"

func TestMediatorWithoutConfiguration(t *testing.T) {
	d := daemontest.Start(t, service, daemontest.Env{"ICS_URL": icstest.New(t).URL})
	d.CheckOpenAPI()
	d.Get("/health_check").WantJSON(200, `{"registeredStatus":"registered"}`)
}

func TestCallbacks(t *testing.T) {
	f := start(t, nil)
	if got := f.ics.Producer(producerID); got.JobURL != f.URL+"/info_job" || !strings.Contains(string(f.ics.Type(f.topic).Schema), "maxConcurrency") {
		t.Errorf("registered %+v", got)
	}
	job := func(target, definition string) string {
		return fmt.Sprintf(`{"info_job_identity": "j", "info_type_identity": %q, "target_uri": %q, "info_job_data": %s}`, f.topic, target, definition)
	}
	c := newConsumer(t)
	for _, prefix := range []string{"", "/generic_dataproducer"} {
		f.Post(prefix+"/info_job", job(c.url, "null")).Want(200)
		f.Post(prefix+"/info_job", job("", "{}")).Want(400, "/target_uri")
		for definition, cause := range map[string]string{
			`{"filter": "("}`: "/filter", `{"maxConcurrency": 0}`: "/maxConcurrency", `{"filterType": "jslt"}`: "filterType",
			`{"bufferTimeout": {"maxSize": 1}}`: "maxTimeMilliseconds", `{"bufferTimeout": {"maxSize": 0, "maxTimeMiliseconds": 1}}`: "/maxSize",
		} {
			f.Post(prefix+"/info_job", job(c.url, definition)).Want(400, cause)
		}
		f.send("after the refusals" + prefix)
		c.wantText("after the refusals" + prefix)
		f.Delete(prefix + "/info_job/j").Want(200)
		f.Get(prefix+"/info_job").WantJSON(200, "[]")
	}
}

func TestReplicasSharePartitionsAndJobs(t *testing.T) {
	f := prepare(t, 4, nil)
	f.run()
	uncalled := f.Instance
	f.run()
	c := f.subscribe("j", `{}`)
	seen, round := map[string]bool{}, 0
	await.True(t, "both replicas to deliver", func() bool {
		round++
		var records []kafka.Record
		for _, v := range numbered(40, 2) {
			records = append(records, kafka.Record{Topic: f.topic, Key: []byte(v), Value: fmt.Append(nil, round, "-", v)})
		}
		must(t, f.kafka.Publish(t.Context(), records...))
		for len(seen) < 40*round {
			seen[await.Receive(t, c.posts)] = true
		}
		return f.Metric("ricstack_delivered_total") > 0 && uncalled.Metric("ricstack_delivered_total") > 0
	})
}

func TestReload(t *testing.T) {
	f := start(t, nil)
	c := f.subscribe("j", `{}`)
	other := f.kafka.NewTopic(1)
	f.configure(kafkaType(f.topic, other) + "," + kafkaType(other, other))
	f.ics.Type(other)
	f.AwaitReady()
	f.kafka.Send(other, "from the new topic")
	c.wantText("from the new topic")

	f.configure(`{"id": "x"}`)
	await.Equal(t, 0, func() float64 { return f.Metric("ricstack_config_reload_ok") })
	f.kafka.Send(other, "still")
	c.wantText("still")

	f.configure(kafkaType(other, other))
	f.Await("/info_job", 200, "[]")
}

func TestBadTypeFiles(t *testing.T) {
	for text, cause := range map[string]string{
		`{}`:               "/types: is missing",
		`{"types": [{}]}`:  "/types/0/id",
		`{"types": [{},]}`: "line 1",
		`{"types": [{"id": "a", "kafkaInputTopic": "a b"}]}`:                                    "/types/0/kafkaInputTopic",
		`{"types": [{"id": "a", "dmaapTopicUrl": "%zz"}]}`:                                      "/types/0/dmaapTopicUrl",
		`{"types": [{"id": "a", "kafkaInputTopic": "a", "dmaapTopicUrl": "b"}]}`:                "either",
		`{"types": [{"id": "a", "kafkaInputTopic": "a"}, {"id": "a", "kafkaInputTopic": "b"}]}`: "twice",
	} {
		if _, err := typeconfig.Parse([]byte(text), "http://router"); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %s", text, err, cause)
		}
	}
}

// startDMaaP runs a mediator whose type is a DMaaP one, on a router that gives the answers that it is sent.
func startDMaaP(t *testing.T, env daemontest.Env) (_ *fixture, polls chan<- string) {
	var created atomic.Bool
	answers := make(chan string)
	env["DMAAP_MR_ADDR"] = daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		switch {
		case r.URL.Path == "/topics/create":
			created.Store(strings.Contains(string(body), `"topicName":"FAULTS"`))
		case r.URL.Path != "/events/FAULTS/group/id" || !created.Load():
			w.WriteHeader(http.StatusNotFound)
		case r.URL.Query().Get("timeout") == "1":
			fmt.Fprint(w, "[]")
		default:
			select {
			case answer := <-answers:
				fmt.Fprint(w, answer)
			case <-r.Context().Done():
			}
		}
	}) + "/"
	f := prepare(t, 1, env)
	f.configure(`{"id": "` + f.topic + `", "dmaapTopicUrl": "events/FAULTS/group/id"}`)
	f.run()
	return f, answers
}

func TestDMaaPType(t *testing.T) {
	t.Parallel()
	for name, env := range map[string]daemontest.Env{"spool in Kafka": {}, "spool under DATA_DIR": {"KAFKA_BOOTSTRAP_SERVERS": ""}} {
		t.Run(name, func(t *testing.T) {
			f, polls := startDMaaP(t, env)
			all, filtered := f.subscribe("all", `{}`), f.subscribe("filtered", `{"filter": "\"b\":"}`)
			buffered := f.subscribe("buffered", `{"bufferTimeout": {"maxSize": 3, "maxTimeMilliseconds": 3600000}}`)
			busy, strict := f.subscribe("busy", `{}`), f.subscribe("strict", `{"filter": "a"}`)
			busy.fail(answer(http.StatusServiceUnavailable))
			strict.fail(answer(http.StatusBadRequest))
			for _, answer := range []string{`["a"]`, `[]`, `<html>`, `["{\"b\":1}", "c"]`} {
				polls <- answer
			}
			all.wantList(`["a"]`, `["{\"b\":1}","c"]`)
			filtered.wantList(`["{\"b\":1}"]`)
			buffered.wantList(`["a","{\"b\":1}","c"]`)
			f.AwaitDropped("messages", "refused", 1)

			f.Stop()
			busy.fail(nil)
			strict.fail(nil)
			f.run()
			busy.wantList(`["a"]`, `["{\"b\":1}","c"]`)
			f.Post("/dead-letters/replay", "").Want(202, `"replayed":1`)
			strict.wantList(`["a"]`)
			polls <- `["d"]`
			all.wantList(`["d"]`)
		})
	}
}

func TestSpoolOverflowIsCounted(t *testing.T) {
	f, polls := startDMaaP(t, daemontest.Env{"KAFKA_BOOTSTRAP_SERVERS": "", "SPOOL_MIB": "1"})
	c := f.subscribe("j", `{}`)
	c.fail(answer(http.StatusServiceUnavailable))
	polls <- `["first"]`
	f.Await("/statistics", 200, `"retrying"`)
	polls <- `["` + strings.Repeat("x", 2<<20) + `"]`
	f.AwaitDropped("messages", "too_large", 1)
	const messages, size = 30, 100_000
	for _, value := range numbered(messages, size) {
		polls <- `["` + value + `"]`
	}
	f.Await("/statistics", 200, fmt.Sprintf(`"waiting":%d`, messages+1))
	await.True(t, "the spool to shrink", func() bool {
		segments, _ := filepath.Glob(filepath.Join(f.env["DATA_DIR"], "spool", "*", "*.spool-0", "*.dat"))
		total := int64(0)
		for _, segment := range segments {
			if info, err := os.Stat(segment); err == nil {
				total += info.Size()
			}
		}
		return total > 0 && total < 3<<19
	})

	c.fail(nil)
	c.wantList(`["first"]`)
	delivered := 1
	for !strings.HasSuffix(await.Receive(t, c.posts), fmt.Sprint(messages-1, `"]`)) {
		delivered++
	}
	if delivered < 5 || delivered > 15 {
		t.Errorf("%d messages were kept, want about 10", delivered)
	}
	f.AwaitDropped("messages", "expired", messages-delivered)
}

func TestHTTPS(t *testing.T) {
	ca := certtest.NewCA(t)
	own := ca.Issue("producer")
	f := prepare(t, 1, daemontest.Env{
		"INFO_PRODUCER_HOST": "https://127.0.0.1", "PRODUCER_CERT_PATH": own.CertFile, "PRODUCER_KEY_PATH": own.KeyFile, "PRODUCER_CA_PATH": ca.CertFile,
	})
	f.Instance = daemontest.Launch(t, service, f.env)
	calls, err := new(httpcall.Policy).WithTLS(httpcall.TLS{CAFile: ca.CertFile})
	must(t, err)
	base, client := "https://"+f.Daemon.Addr(), calls.New(await.Timeout)
	defer client.Close()
	await.NoError(t, func() error { _, err := client.Do(t.Context(), "GET", base+"/readyz", nil); return err })

	subscribe := func(id string, cert certtest.Cert) *consumer {
		c := newConsumer(t)
		server := httptest.NewUnstartedServer(c)
		server.TLS = &tls.Config{Certificates: []tls.Certificate{cert.Certificate}, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: ca.Pool()}
		server.StartTLS()
		t.Cleanup(server.Close)
		job, _ := json.Marshal(ics.Job{ID: id, TypeID: f.topic, TargetURI: server.URL})
		_, err := client.Do(t.Context(), "POST", f.ics.Producer(producerID).JobURL, job)
		must(t, err)
		return c
	}
	trusted := subscribe("trusted", ca.Issue("consumer"))
	subscribe("stranger", certtest.NewCA(t).Issue("consumer"))
	f.send("secret")
	trusted.wantText("secret")
	await.True(t, "the stranger to be refused", func() bool {
		answer, _ := client.Do(t.Context(), "GET", base+"/statistics", nil)
		return strings.Contains(string(answer.Body), "failed to verify certificate")
	})
}

func TestOriginalAddressVariables(t *testing.T) {
	for want, c := range map[string]config{
		"https://producer:8085": {Host: "https://producer"},
		"http://producer:9000":  {Host: "http://producer", Port: 9000},
		"http://producer:9001":  {Host: "http://producer:9001"},
		"http://public":         {Host: "http://producer", ICS: ics.Settings{PublicURL: "http://public"}},
	} {
		if got := c.icsSettings("[::]:8085").PublicURL; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
