//go:build linux

package badinput

import (
	"encoding/binary"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/test/harness"
)

// The limits on the daemons' own pages.

// closedPorts returns a function that gives as many different loopback addresses as it is asked for, all
// on one port that the test has reserved and on which nothing listens.
func closedPorts(t *testing.T) func(n int) string {
	port := realtest.FreePort(t)
	return func(n int) string { return fmt.Sprintf("127.1.%d.%d:%d", n>>8, n&255, port) }
}

func TestLimitsOfTheMessageRouter(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "message-router", ownKafka(t), env{"ROUTER_MAX_GROUPS": "2"})
	as := func(contentType string) *daemontest.Client { return d.WithHeader("Content-Type", contentType) }
	edge(t, 4*mib, 200, 413, "4 MiB", func(n int) daemontest.Reply { return as("text/plain").Post("/events/t", padded("*", n)) })
	edge(t, 16*mib, 200, 413, "16 MiB", func(n int) daemontest.Reply {
		return as("application/cambria-zip").Post("/events/t", zipped("1.1.km"+strings.Repeat(" ", n-6)))
	})
	want(t, as("application/cambria-zip").Post("/events/t", bomb("x", 3000)), 413, "16 MiB")
	edge(t, 100_000, 200, 413, "100000", func(n int) daemontest.Reply { return as("text/plain").Post("/events/t", strings.Repeat("m\n", n)) })
	edge(t, kib, 200, 400, "partitionKey", func(n int) daemontest.Reply { return d.Post("/events/t?partitionKey="+padded("*", n), "{}") })
	want(t, d.Post("/topics/create", `{"topicName": "wide", "partitionCount": 1001}`), 400, "1000")
	if long {
		want(t, d.Post("/topics/create", `{"topicName": "wide", "partitionCount": 1000}`), 200, "")
	}
}

func TestLimitsOfEvents(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	broker := ownKafka(t)
	collector := capped(t, "ves-collector", broker)
	edge(t, 4*mib, 202, 413, "4 MiB", func(n int) daemontest.Reply {
		return collector.Post("/eventListener/v7", padded(strings.Replace(heartbeat, "beat\", \"seq", "*\", \"seq", 1), n))
	})
	want(t, collector.Post("/eventListener/v7/eventBatch", `{"eventList": [`+list("{}", mib)+`]}`), 400, "1,000,000 steps")

	loops := capped(t, "control-loop", broker, env{"DCAE_TOPIC": "onsets"})
	const onset = `{"closedLoopControlName": "none", "requestID": "1", "closedLoopEventStatus": "ONSET", "payload": "*"}`
	kafkatest.NewClient(t, broker["KAFKA_BROKERS"]).Send("onsets", padded(onset, mib), padded(onset, mib+1))
	loops.AwaitDropped("loops", "unknown_loop", 1)
	loops.AwaitDropped("topics", "too_large", 1)
}

func TestLimitOfAnRMRFrame(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "a1-mediator")
	empty, err := rmr.NewMessage(rmr.TypeA1PolicyQuery, nil).MarshalBinary()
	check(t, err)
	send := func(frame []byte) {
		conn, err := net.Dial("tcp", d.RMR)
		check(t, err)
		t.Cleanup(func() { conn.Close() })
		_, _ = conn.Write(frame) // it fails if the refusal comes first
	}
	for _, size := range []int{16 * mib, 16*mib + 1} {
		frame, err := rmr.NewMessage(rmr.TypeA1PolicyQuery, make([]byte, size-len(empty))).MarshalBinary()
		check(t, err)
		send(frame)
	}
	d.AwaitDropped("from_xapps", "bad_message", 1)
	d.AwaitDropped("rmr", "frame_too_large", 1)

	// Each of these announces the largest frame, and sends next to nothing of it.
	binary.LittleEndian.PutUint32(empty, 16*mib)
	binary.BigEndian.PutUint32(empty[4:], 16*mib)
	for range 200 {
		send(empty)
	}
	binary.LittleEndian.PutUint32(empty, 1<<31-1)
	binary.BigEndian.PutUint32(empty[4:], 1<<31-1)
	send(empty)
	d.AwaitDropped("rmr", "frame_too_large", 2)
}

func TestLimitsOfTheXAppManager(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	addr := closedPorts(t)
	d := capped(t, "xapp-manager", env{"XAPP_PROBE_INTERVAL": "1h", "A1_MEDIATOR_RMR_ADDR": addr(0)})
	registered := 0
	register := func(xapp, config string) daemontest.Reply {
		registered++
		return d.Post("/ric/v1/register", fmt.Sprintf(`{"appInstanceName": %q, "appName": "i%d", "rmrEndpoint": %q, "httpEndpoint": %[3]q, "config": %s}`,
			xapp, registered, addr(registered), config))
	}
	edge(t, mib, 201, 400, "the limit is 1048576", func(n int) daemontest.Reply { return register("large", padded(`{"note":"*"}`, n)) })
	count(t, 32, 201, 400, "32", func(int) daemontest.Reply { return register("many", `{"rmr": {"rxMessages": ["RIC_SUB_RESP"]}}`) })
	count(t, 64, 201, 400, "64", func(n int) daemontest.Reply {
		return register(fmt.Sprint("x", n), `{"rmr": {"rxMessages": ["RIC_SUB_FAILURE"]}}`)
	})
	if long {
		count(t, 1024-1-32-64, 201, 429, "1024", func(int) daemontest.Reply { return register("idle", `{}`) })
	}
	count(t, 256, 201, 429, "256", func(n int) daemontest.Reply {
		return d.Post("/ric/v1/subscriptions", fmt.Sprintf(`{"data": {"targetUrl": "http://%s", "eventType": "deleted"}}`, addr(n)))
	})
	count(t, 256, 201, 429, "256", func(n int) daemontest.Reply {
		return d.Post("/ric/v1/handles/e2t", fmt.Sprintf(`{"E2TAddress": %q}`, addr(2000+n)))
	})
}

func TestLimitsOfTheE2Simulator(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	harness.RunCommand(t, exec.Command(harness.Program(t, "e2-sim"), "--gnodeb", "4097")).Want(2, "1 to 4096")
	d := capped(t, "e2-sim", env{"GNODEB": "4096", "INDICATION_RATE": "0", "NATS_URL": "nats://" + startNATS(t)})
	want(t, d.Post("/drax/ues", `{"count": 100001}`), 429, "100000")
	if long {
		want(t, d.Post("/drax/ues", `{"count": 100000}`), 202, "")
	}
}

func startNATS(t *testing.T) string {
	addr := fmt.Sprint("127.0.0.1:", realtest.FreePort(t))
	harness.StartDaemon(t, "ricstack infra --kafka= --nats "+addr, nil)
	return addr
}

func TestLimitsOfTheRANSimulator(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "a1-pe-sim")
	interval := func(seconds float64) daemontest.Reply {
		return d.Post("/v1/ran/globalPMConfig", fmt.Sprintf(`{"interval": %v}`, seconds))
	}
	edge(t, 86400, 200, 400, "86400", func(n int) daemontest.Reply { return interval(float64(n)) })
	want(t, interval(0.01), 200, "")
	want(t, interval(0.0099), 400, "0.01")

	var ws *websocket.Conn
	// ask gives a frame's answer the status 200, or 400 if it is an error.
	ask := func(frame string) daemontest.Reply {
		check(t, ws.WriteMessage(websocket.TextMessage, []byte(frame+"\n\n\x00")))
		_, text, err := ws.ReadMessage()
		check(t, err)
		if strings.HasPrefix(string(text), "ERROR") {
			return daemontest.Reply{Status: 400, Body: string(text)}
		}
		return daemontest.Reply{Status: 200}
	}
	count(t, 256, 200, 429, "", func(int) daemontest.Reply {
		conn, r, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(d.URL, "http")+"/ws", nil)
		if r == nil {
			t.Fatal(err)
		}
		r.Body.Close()
		if err != nil {
			return daemontest.Reply{Status: r.StatusCode}
		}
		t.Cleanup(func() { conn.Close() })
		ws = conn
		return ask("CONNECT")
	})
	count(t, 64, 200, 400, "64", func(n int) daemontest.Reply {
		return ask(fmt.Sprintf("SUBSCRIBE\nid:%d\ndestination:/topic/policy\nreceipt:1", n))
	})
}
