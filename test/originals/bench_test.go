package originals

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/test/harness"
)

func policy(n int64) string {
	return fmt.Sprintf(`{"threshold": %d, "scope": {"ueId": "ue%[1]d", "qosId": "qos%[1]d"}}`, n)
}

// BenchmarkMediator creates policies. After each trial, and outside its time, the xApp must have got them all.
func BenchmarkMediator(b *testing.B) {
	measure(b, "a1-mediator", warmUp, func(s side) (*rig, trial) {
		r := startMediator(b, s)
		r.Put("/a1-p/policytypes/20008", oscType).Want(201)
		var received atomic.Int64
		go func() {
			for m := new(rmr.Message); r.xapp.Receive(b.Context(), m) == nil; {
				received.Add(1)
			}
		}()
		w := &writer{rig: r, status: 202, request: func(n int64) (string, string) {
			return fmt.Sprint("/a1-p/policytypes/20008/policies/policy-", n), policy(n)
		}}
		return r, func(length time.Duration) (float64, []time.Duration) {
			defer func() { await.Equal(b, w.written.Load(), received.Load) }()
			return w.trial(length)
		}
	})
}

// BenchmarkSimulator creates policies in STD 2.0.0, with a schema and the duplicate check.
func BenchmarkSimulator(b *testing.B) {
	measure(b, "a1-sim", warmUp, func(s side) (*rig, trial) {
		r := startSim(b, s, "STD_2.0.0")
		r.Put("/policytype?id=QoS", stdType).Want(201)
		return r, (&writer{rig: r, status: 201, request: func(n int64) (string, string) {
			return fmt.Sprint("/A1-P/v2/policytypes/QoS/policies/policy-", n), policy(n)
		}}).trial
	})
}

// BenchmarkICS creates jobs, each of which is checked against a schema and handed to a producer.
func BenchmarkICS(b *testing.B) {
	measure(b, "ics", jvmWarmUp, func(s side) (*rig, trial) {
		r := startICS(b, s)
		r.Put("/data-producer/v1/info-types/t", `{"info_job_data_schema": `+qosSchema+`}`).Want(201)
		var offered atomic.Int64
		producer := daemontest.Serve(b, func(_ http.ResponseWriter, r *http.Request) {
			if r.Method == http.MethodPost {
				offered.Add(1)
			}
		})
		r.Put("/data-producer/v1/info-producers/p", fmt.Sprintf(`{"supported_info_types": ["t"],
			"info_job_callback_url": %q, "info_producer_supervision_callback_url": %[1]q}`, producer)).Want(201)
		w := &writer{rig: r, status: 201, request: func(n int64) (string, string) {
			return fmt.Sprint(jobsPath, "job-", n), fmt.Sprintf(`{"info_type_id": "t", "job_owner": "rapp-%d", "job_definition": %s, "job_result_uri": %q}`, n%100, policy(n), producer)
		}}
		return r, func(length time.Duration) (float64, []time.Duration) {
			defer await.True(b, "every job to be offered", func() bool { return offered.Load() >= w.written.Load() })
			return w.trial(length)
		}
	})
}

// BenchmarkPolicyAgent creates policies through v2, in one of our simulators.
func BenchmarkPolicyAgent(b *testing.B) {
	measure(b, "policy-agent", jvmWarmUp, func(s side) (*rig, trial) {
		ric := startSim(b, ours, "STD_2.0.0")
		ric.Put("/policytype?id=QoS", stdType).Want(201)
		r := startAgent(b, s, ric)
		w := &writer{rig: r, status: 201, request: func(n int64) (string, string) {
			return "/a1-policy/v2/policies", fmt.Sprintf(`{"policy_id": "policy-%d", "ric_id": "ric1", "policytype_id": "QoS", "service_id": "rapp", "policy_data": %s}`, n, policy(n))
		}}
		return r, func(length time.Duration) (float64, []time.Duration) {
			defer func() { ric.Get("/counter/num_instances").WantText(200, fmt.Sprint(w.written.Load())) }()
			return w.trial(length)
		}
	})
}

// singly returns the times of operations that follow one another, for a third of a trial.
func singly(operation func()) (took []time.Duration) {
	for first := time.Now(); time.Since(first) < trialTime/3; {
		began := time.Now()
		operation()
		took = append(took, time.Since(began))
	}
	return took
}

// BenchmarkPMProducer announces a stored report of about 180 kB, for a job that wants three counters of
// each cell. The rate is that of bursts of 200, and the latency that of single reports.
func BenchmarkPMProducer(b *testing.B) {
	const burst = 200
	var xml bytes.Buffer
	if err := (pmgen.Node{Name: "gNB-1", Start: time.Date(2024, 5, 15, 12, 0, 0, 0, time.UTC), Size: 200e3}).Write(&xml); err != nil {
		b.Fatal(err)
	}
	file, err := pm.Convert(&xml, pm.Origin{})
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	report, err := io.ReadAll(file.JSON(0))
	if err != nil {
		b.Fatal(err)
	}
	measure(b, "pm-producer", jvmWarmUp/2, func(s side) (*rig, trial) { // its loop is small, and soon compiled
		r := startPMProducer(b, s, harness.StartDaemon(b, "ics", nil), string(report))
		r.orderReports("j", `{"measTypeSpecs": [{"measuredObjClass": "NRCellDU", "measTypes": ["RRU.PrbUsedDl.1", "DRB.UEThpDl.1", "TB.TotNbrDl.1"]}]}`, r.names["OUT"])
		pass := func(n int) {
			r.publish(slices.Repeat([]string{reportEvent}, n)...)
			for range n {
				if value := await.Receive(b, r.output).Value; !bytes.Contains(value, []byte("TB.TotNbrDl.1")) || len(value) > len(report)/4 {
					b.Fatalf("%s: got %.300s", s, value)
				}
			}
		}
		return r, func(length time.Duration) (float64, []time.Duration) {
			began, reports := time.Now(), 0.0
			for ; time.Since(began) < length; reports += burst {
				pass(burst)
			}
			return reports / time.Since(began).Seconds(), singly(func() { pass(1) })
		}
	})
}

// BenchmarkDMaaPRelay sends messages of 200 B from Kafka to a consumer, a call each. The rate counts
// what arrives of a burst of 10,000, and the latency is that of single messages.
func BenchmarkDMaaPRelay(b *testing.B) {
	const burst = 10_000
	sent, delivered := map[side]int{}, map[side]int{}
	measure(b, "dmaap-mediator-producer", warmUp, func(s side) (*rig, trial) {
		r := startProducer(b, s, "dmaap-mediator-producer", harness.StartDaemon(b, "ics", nil))
		type arrival struct {
			text string
			at   time.Time
		}
		arrivals := make(chan arrival, 2*burst)
		r.orderMessages("j", daemontest.Serve(b, func(_ http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			arrivals <- arrival{string(body), time.Now()}
		}))
		message, marks := strings.Repeat("m", 200), 0
		// drain counts the messages up to a mark, which is sent again and again since it may be lost too.
		drain := func() (n int, last time.Time) {
			marks++
			await.True(b, "the end of a burst", func() bool {
				r.publish(strconv.Itoa(marks))
				for {
					select {
					case a := <-arrivals:
						if a.text == message {
							n, last = n+1, a.at
						} else if a.text == strconv.Itoa(marks) {
							return true
						}
					case <-time.After(200 * time.Millisecond):
						return false
					}
				}
			})
			return n, last
		}
		drain()
		return r, func(time.Duration) (float64, []time.Duration) {
			began := time.Now()
			r.publish(slices.Repeat([]string{message}, burst)...)
			n, last := drain()
			sent[s], delivered[s] = sent[s]+burst, delivered[s]+n
			return float64(n) / last.Sub(began).Seconds(), singly(func() {
				r.publish(message)
				for await.Receive(b, arrivals).text != message {
					// A repeated mark of the last burst is skipped.
				}
			})
		}
	})
	for s := range sent {
		b.ReportMetric(100*float64(delivered[s])/float64(sent[s]), string(s)+"-delivered-%")
	}
	if delivered[ours] != sent[ours] {
		b.Errorf("%d of %d messages arrived", delivered[ours], sent[ours])
	}
}
