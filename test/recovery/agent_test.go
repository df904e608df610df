package recovery

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/test/harness"
)

const (
	agentRICPolicies = "/A1-P/v2/policytypes/t/policies"
	agentRICType     = `{"policySchema": {"type": "object"}}`
	agentServices    = 10
	agentKeepAlive   = 4 * time.Second
)

// agentStartRIC starts a simulator with the policy type t.
func agentStartRIC(t *testing.T) *harness.Daemon {
	ric := harness.StartDaemon(t, "a1-sim", nil)
	ric.Put("/policytype?id=t", agentRICType).Want(201)
	return ric
}

func agentEnv(t *testing.T, ricURL, databaseURL string) daemontest.Env {
	return daemontest.Env{
		"DATABASE_URL": databaseURL, "RIC_SUPERVISION_INTERVAL": "200ms",
		"CONFIG_FILE": harness.WriteFile(t, "config.json", fmt.Sprintf(`{"config": {"ric": [{"name": "r", "baseUrl": %q}]}}`, ricURL)),
	}
}

func agentStart(t *testing.T, env daemontest.Env) *harness.Daemon {
	agent := harness.StartDaemon(t, "policy-agent", env)
	agent.Await("/rics", 200, `"AVAILABLE"`)
	return agent
}

func agentPut(agent *harness.Daemon, service, id, body string) daemontest.Reply {
	return agent.Put("/policy?ric=r&type=t&service="+service+"&id="+id, body)
}

// agentStartServices registers services with one policy each, which keep pinging this replica. Like real
// clients they give up on a ping that takes long.
func agentStartServices(t *testing.T, agent *harness.Daemon) {
	client := &http.Client{Timeout: time.Second}
	var pinging sync.WaitGroup
	t.Cleanup(pinging.Wait)
	for i := range agentServices {
		name := fmt.Sprint("s", i)
		agent.Put("/service", fmt.Sprintf(`{"serviceName": %q, "keepAliveIntervalSeconds": %.0f}`, name, agentKeepAlive.Seconds())).Want(201)
		agentPut(agent, name, name, "{}").Want(201)
		pinging.Go(func() {
			for wake.Sleep(t.Context(), agentKeepAlive/4, nil) {
				req, _ := http.NewRequestWithContext(t.Context(), http.MethodPut, agent.URL+"/services/keepalive?name="+name, nil)
				if resp, err := client.Do(req); err == nil {
					resp.Body.Close()
				}
			}
		})
	}
}

// agentWantOnlyIdleExpiry shows that expiry is at work, and that it has spared the services that ping.
func agentWantOnlyIdleExpiry(t *testing.T, agent, ric *harness.Daemon) {
	t.Helper()
	agent.Put("/service", `{"serviceName": "idle", "keepAliveIntervalSeconds": 1}`).Want(201)
	agent.Await("/services?name=idle", 404)
	var stored, live []string
	agent.Get("/policy_ids").Decode(&stored)
	ric.Get(agentRICPolicies).Decode(&live)
	if len(stored) != agentServices || len(live) != agentServices {
		t.Errorf("of %d policies, the agent has %v and the RIC %v", agentServices, stored, live)
	}
}

func TestAgentFreezeExpiresNoService(t *testing.T) {
	t.Parallel()
	ric := agentStartRIC(t)
	agent := agentStart(t, agentEnv(t, ric.URL, realtest.DatabaseURL(t)))
	agentStartServices(t, agent)
	agent.FreezeFor(agentKeepAlive * 3 / 2)
	agentWantOnlyIdleExpiry(t, agent, ric)
}

func TestAgentReplicaFreezeExpiresNoService(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	ric := agentStartRIC(t)
	env := agentEnv(t, ric.URL, realtest.DatabaseURL(t))
	live, frozen := agentStart(t, env), agentStart(t, env)
	agentStartServices(t, frozen)
	frozen.FreezeFor(agentKeepAlive * 2)
	agentWantOnlyIdleExpiry(t, live, ric)

	frozen.Kill() // which holds up nothing
	live.Await("/policy_ids", 200, "[]")
}

func TestAgentStoreHangExpiresNoService(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	ric, databaseURL := agentStartRIC(t), realtest.DatabaseURL(t)
	agent := agentStart(t, agentEnv(t, ric.URL, databaseURL))
	agentStartServices(t, agent)
	db, err := sqldb.Open(sqldb.Settings{URL: databaseURL}, t.TempDir(), sqldb.Schema{Name: "test", Migrations: fstest.MapFS{}})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	err = db.Write(t.Context(), func(tx sqldb.Tx) error {
		_, err := tx.Exec(fmt.Sprintf("DO $$ BEGIN LOCK TABLE agent_services; PERFORM pg_sleep(%f); END $$", (agentKeepAlive * 3 / 2).Seconds()))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	agentWantOnlyIdleExpiry(t, agent, ric)
}

func TestAgentFreezeDoesNotEndGraceOfType(t *testing.T) {
	t.Parallel()
	ric := agentStartRIC(t)
	env := agentEnv(t, ric.URL, "")
	env["RIC_RESYNC_GRACE"] = "5s"
	agent := agentStart(t, env)
	agentPut(agent, "s", "p", "{}").Want(201)
	ric.Post("/deleteall", "").Want(200)
	await.True(t, "the type to be missed", func() bool { return strings.Contains(agent.Log(), "no longer offers the type") })
	agent.FreezeFor(6 * time.Second)

	// A new type shows that the agent has checked the RIC since.
	ric.Put("/policytype?id=other", agentRICType).Want(201)
	agent.Await("/rics", 200, `"other"`, `"AVAILABLE"`)
	ric.Put("/policytype?id=t", agentRICType).Want(201)
	ric.Await(agentRICPolicies, 200, `["p"]`)
}

func TestAgentFrozenSupervisorIsReplaced(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	ric := agentStartRIC(t)
	target, _ := url.Parse(ric.URL)
	proxy := httputil.NewSingleHostReverseProxy(target)
	var delayNext atomic.Bool
	inHand, applied := make(chan struct{}), make(chan struct{})
	delayed, deliver := context.WithCancel(t.Context())
	defer deliver()
	front := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPut && delayNext.Swap(false) {
			defer close(applied)
			body, _ := io.ReadAll(r.Body)
			r.Body = io.NopCloser(strings.NewReader(string(body)))
			close(inHand)
			<-delayed.Done()
		}
		proxy.ServeHTTP(w, r)
	})
	env := agentEnv(t, front, realtest.DatabaseURL(t))
	first, second := agentStart(t, env), agentStart(t, env)
	agentPut(first, "s", "p", `{"v":1}`).Want(201)
	agentPut(first, "s", "lost", "{}").Want(201)

	delayNext.Store(true)
	stale := make(chan int, 1)
	go func() { stale <- agentPut(first, "s", "p", `{"v":2}`).Status }()
	await.Receive(t, inHand)
	first.Freeze()
	frozenAt := time.Now()
	ric.Delete(agentRICPolicies + "/lost").Want(204)
	await.Equal(t, 200, func() int { return agentPut(second, "s", "p", `{"v":3}`).Status })
	ric.Await(agentRICPolicies+"/lost", 200)
	if took := time.Since(frozenAt); took > 30*time.Second {
		t.Errorf("the takeover took %v", took)
	}

	// The frozen replica's write reaches the RIC only now, on top of the newer one.
	second.Await("/rics", 200, `"AVAILABLE"`)
	deliver()
	await.Receive(t, applied)
	first.Thaw()
	if status := await.Receive(t, stale); status != 503 {
		t.Errorf("the stale write was answered with %d", status)
	}
	ric.Await(agentRICPolicies+"/p", 200, `{"v":3}`)
	first.Get("/a1-policy-management/v1/policies/p").WantText(200, `{"v":3}`)
}
