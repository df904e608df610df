//go:build linux

package badinput

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/test/harness"
)

// The limits on how many things a daemon holds at once, where that is thousands.

func longOnly(t *testing.T) {
	embeddedOnly(t)
	if !long {
		t.Skip("takes long: make test-bad-input")
	}
}

// Each change makes a new table, so all but the last of each kind are put straight into the store.
func TestXAppManagerWhenFull(t *testing.T) {
	longOnly(t)
	const subscriptions, processes, listening = 65_536, 4096, 300
	addr, dir := closedPorts(t), t.TempDir()
	var stored sdl.Batch
	for id := 1; id < subscriptions; id++ {
		stored.Set(fmt.Sprint("subscribers:", id), fmt.Appendf(nil, `{"id": %d, "endpoints": [%q]}`, id, addr(1)))
	}
	for n := 1; n < processes; n++ {
		control := addr(n)
		if n <= listening { // these are sent the whole table
			control = rmrtest.Discard(t)
		}
		stored.Set("process:"+control+" ", fmt.Appendf(nil, `{"addr": %q, "control": %q}`, addr(n), control))
	}
	store, err := sdl.Open(sdl.Settings{}, dir)
	check(t, err)
	check(t, store.Namespace("xapp-manager").Apply(t.Context(), &stored))
	check(t, store.Close())

	d := capped(t, "xapp-manager", env{"DATA_DIR": dir, "A1_MEDIATOR_RMR_ADDR": addr(0)})
	host, port, _ := strings.Cut(addr(1), ":")
	edge(t, subscriptions, 201, 429, "65536", func(id int) daemontest.Reply {
		return d.Post("/ric/v1/handles/xapp-subscription-handle", fmt.Sprintf(`{"address": %q, "port": %s, "subscription_id": %d}`, host, port, id))
	})
	ask := func(n int) *rmrtest.Node {
		node := rmrtest.Listen(t, rmr.Config{})
		node.SendTo(d.RMR, rmr.NewMessage(rmr.TypeRouteTableRequest, []byte(addr(n)+" ts=1")))
		return node
	}
	last := ask(processes)
	for !strings.Contains(string(last.Next().Payload), fmt.Sprintf("mse|12050|%d|", subscriptions)) {
	}
	ask(processes + 1)
	d.AwaitDropped("routes", "too_many_processes", 1)
}

func TestE2SimulatorWhenFull(t *testing.T) {
	longOnly(t)
	d := capped(t, "e2-sim", env{"GNODEB": "g", "INDICATION_RATE": "0"})
	xapp := daemontest.NewSink(t)
	_, httpPort, _ := strings.Cut(strings.TrimPrefix(xapp.URL, "http://"), ":")
	_, rmrPort, _ := strings.Cut(closedPorts(t)(0), ":")
	subscribe := func(httpPort string, from, to int) {
		var details []string
		for id := from; id <= to; id++ {
			details = append(details, fmt.Sprintf(`{"XappEventInstanceId": %d, "EventTriggers": [1], "ActionToBeSetupList": [{"ActionID": 1, "ActionType": "report"}]}`, id))
		}
		d.Post("/ric/v1/subscriptions", fmt.Sprintf(`{"Meid": "g", "RANFunctionID": 1, "ClientEndpoint": {"Host": "127.0.0.1", "HTTPPort": %s, "RMRPort": %s}, "SubscriptionDetails": [%s]}`,
			httpPort, rmrPort, strings.Join(details, ","))).Want(201)
	}
	subscribe("0", 1, 16_383)
	for i, cause := range []string{"", "no room beside the 16384"} {
		subscribe(httpPort, 16_384+i, 16_384+i)
		if outcome := xapp.Next().Body; strings.Contains(outcome, `"ErrorSource":"E2Node"`) != (cause != "") || !strings.Contains(outcome, cause) {
			t.Errorf("subscription %d got %s", 16_384+i, outcome)
		}
	}
}

// oneTooMany makes limit+1 requests that are all held up. One of them must be refused at once, and the
// others answered after release.
func oneTooMany(t *testing.T, url string, limit, ok int, cause string, send func(c *daemontest.Client, n int) daemontest.Reply, release func()) {
	t.Helper()
	replies := make(chan daemontest.Reply, limit+1)
	for n := range limit + 1 {
		c := daemontest.NewClient(t, url) // a shared one has too few connections
		go func() { replies <- send(c, n) }()
	}
	want(t, await.Receive(t, replies), 429, cause)
	release()
	for range limit {
		want(t, await.Receive(t, replies), ok, "")
	}
}

func TestWritesThatWaitForOneRIC(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	hanging, release := context.WithCancel(t.Context())
	defer release()
	ric := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Method == http.MethodPut:
			<-hanging.Done()
		case r.URL.Path == "/A1-P/v1/policies":
			_, _ = fmt.Fprint(w, "[]")
		default:
			http.NotFound(w, r)
		}
	})
	d := capped(t, "policy-agent", env{"CONFIG_FILE": harness.WriteFile(t, "config.json", fmt.Sprintf(`{"config": {"ric": [{"name": "r", "baseUrl": %q}]}}`, ric))})
	d.Await("/a1-policy/v2/rics/ric?ric_id=r", 200, `"AVAILABLE"`)
	oneTooMany(t, d.URL, 512, 201, "512 writes", func(c *daemontest.Client, n int) daemontest.Reply {
		return c.Put("/a1-policy/v2/policies", fmt.Sprintf(`{"policy_id": "p%d", "ric_id": "r", "policytype_id": "", "policy_data": {}}`, n))
	}, release)
}

// Each group has threads, whose stacks the cap would count in full, so the memory is read instead.
func TestGroupsThatPollAtOnce(t *testing.T) {
	longOnly(t)
	d := harness.StartDaemon(t, "message-router", ownKafka(t))
	d.Post("/events/t", "{}").Want(200)
	const groups = 256
	for n := range groups + 1 { // a group starts at the topic's end when it first asks
		d.Get(fmt.Sprintf("/events/t/g%d/c?timeout=0", n)).Want(200)
	}
	oneTooMany(t, d.URL, groups, 200, "ROUTER_MAX_GROUPS", func(c *daemontest.Client, n int) daemontest.Reply {
		return c.Get(fmt.Sprintf("/events/t/g%d/c?timeout=60000", n))
	}, func() { d.Post("/events/t", "{}").Want(200) })
	if peak := d.PeakMiB(); peak*mib > memoryCap {
		t.Errorf("the router reached %.0f MiB", peak)
	}
}

func TestCLAMPOutboxWhenFull(t *testing.T) {
	longOnly(t)
	broker := kafkatest.NewServer(t)
	d := capped(t, "clamp-runtime", env{"KAFKA_BROKERS": broker.Addr})
	broker.Stop()
	db, err := sqldb.Open(sqldb.Settings{}, d.Env["DATA_DIR"], sqldb.Schema{Name: "clamp-runtime", Migrations: fstest.MapFS{}})
	check(t, err)
	defer db.Close()
	change := func(version int) daemontest.Reply {
		return d.Post(commission, fmt.Sprintf(`{"topology_template": {"node_templates": {"E": {"version": "1.0.%d", "type": "org.onap.policy.clamp.controlloop.ControlLoopElement"}}}}`, version))
	}
	edge(t, 99_999, 200, 429, "100000 messages", func(waiting int) daemontest.Reply {
		_, err := db.Exec(t.Context(), `WITH RECURSIVE n(i) AS (SELECT COUNT(*) + 1 FROM clamp_outbox UNION ALL SELECT i + 1 FROM n WHERE i < $1)
			INSERT INTO clamp_outbox SELECT '', i, 'filler', '{}' FROM n WHERE i <= $1`, waiting)
		check(t, err)
		return change(waiting)
	})
	broker.Start()
	await.Equal(t, 0, func() int {
		n, _, err := sqldb.One(db.Read(t.Context()), sqldb.Column[int], `SELECT COUNT(*) FROM clamp_outbox`)
		check(t, err)
		return n
	})
	want(t, change(1), 200, "")
}
