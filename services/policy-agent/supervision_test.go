package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestSynchronisationSendsOnlyTheDifference(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	for _, id := range []string{"kept", "lost", "fleeting&transient=true", "staying&transient=true"} {
		f.put(id, "ric1", "1", "{}").Want(201)
	}
	ric.takeWrites()
	f.restart()
	ric.awaitChecks()
	if writes := ric.takeWrites(); writes != "[]" {
		t.Errorf("with no difference, the agent wrote %s", writes)
	}

	ric.change(func() {
		delete(ric.policies, "1|lost")
		delete(ric.policies, "1|fleeting")
		ric.policies["1|stray"] = "{}"
	})
	ric.awaitPolicies("1|kept={}", "1|lost={}", "1|staying={}")
	f.Await("/policy_ids", 200, `["kept","lost","staying"]`)
	ric.awaitChecks()
	if writes := ric.takeWrites(); writes != "[DELETE /a1-p/policytypes/1/policies/stray PUT /a1-p/policytypes/1/policies/lost]" {
		t.Errorf("the agent wrote %s", writes)
	}
	f.AwaitDropped("policies", "transient", 1)
	f.AwaitDropped("policies", "unknown_in_ric", 1)
}

func TestPoliciesWaitForTheirTypeToReturn(t *testing.T) {
	ric := newRIC(t, osc, "1", "2")
	f := start(t, nil, ric)
	f.put("p", "ric1", "1", "{}").Want(201)
	ric.restartAs(osc, "2")
	f.awaitAvailable("ric1", `"policytype_ids":["2"]`)
	ric.awaitChecks()
	f.Get("/policy_ids?type=1").WantText(200, `["p"]`)

	ric.change(func() { ric.types["1"] = `{"description": "new"}` })
	ric.awaitPolicies("1|p={}")
	f.Get("/policy_schema?id=1").WantJSON(200, `{"title": "1", "description": "new"}`)
}

func TestPoliciesAreDroppedWhenTheGraceEnds(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, daemontest.Env{"RIC_RESYNC_GRACE": "100ms"}, ric)
	f.put("p", "ric1", "1", "{}").Want(201)
	ric.restartAs(osc)
	f.AwaitDropped("policies", "type_gone", 1)
	f.Get("/policy_ids").WantText(200, "[]")
}

func TestRestoreDropsPolicyOnlyOn400(t *testing.T) {
	for _, status := range []int{400, 404, 429, 503} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			ric := newRIC(t, osc, "1")
			f := start(t, nil, ric)
			f.put("bad", "ric1", "1", "{}").Want(201)
			f.put("good", "ric1", "1", "{}").Want(201)
			ric.setFault(refuse(status, "PUT", "/bad"))
			ric.restartAs(osc, "1")
			ric.awaitPolicies("1|good={}")
			if status == 400 {
				f.AwaitDropped("policies", "refused_by_ric", 1)
				f.Get("/policy_ids").WantText(200, `["good"]`)
				return
			}
			// The RIC is not locked for good by the one policy, and says what is wrong.
			f.awaitAvailable("ric1", "policy bad", fmt.Sprint("answered ", status))
			f.put("new", "ric1", "1", "{}").Want(201)
			ric.setFault(nil)
			ric.awaitPolicies("1|bad={}", "1|good={}", "1|new={}")
		})
	}
}

func TestRefusedWriteChangesNothing(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	f.put("p", "ric1", "1", `{"v":1}`).Want(201)
	ric.setFault(refuse(400, "PUT", ""))
	f.put("p", "ric1", "1", `{"v":2}`).WantText(400, "RIC ric1 answered 400 Bad Request: not today")
	f.put("q", "ric1", "1", "{}").Want(400)
	ric.awaitChecks()
	ric.setFault(refuse(507, "DELETE", ""))
	f.Delete("/policy?id=p").Want(507, "RIC ric1")
	f.Get("/policies").Want(200, `[{"id":"p","json":{"v":1}`)
	f.Get("/policy_ids").WantText(200, `["p"]`)

	ric.setFault(refuse(404, "DELETE", ""))
	f.Delete("/policy?id=p").Want(204)
}

func TestUnansweredWriteIsUndone(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, daemontest.Env{"RIC_SUPERVISION_INTERVAL": "1h"}, ric)
	f.put("updated", "ric1", "1", `{"v":1}`).Want(201)
	f.put("deleted", "ric1", "1", `{"v":1}`).Want(201)
	ric.setFault(func(_ http.ResponseWriter, _ *http.Request, serve func(http.ResponseWriter)) {
		serve(httptest.NewRecorder())
		panic(http.ErrAbortHandler)
	})
	f.put("updated", "ric1", "1", `{"v":2}`).Want(502, "RIC ric1 gave no usable answer")
	f.put("created", "ric1", "1", `{"v":2}`).Want(502)
	f.Delete("/policy?id=deleted").Want(502)
	ric.awaitPolicies(`1|created={"v":2}`, `1|updated={"v":2}`)

	ric.setFault(nil)
	f.restart() // the doubt is in the store, not in memory
	ric.awaitPolicies(`1|deleted={"v":1}`, `1|updated={"v":1}`)
}

func TestChecksNeitherRefuseNorUndoWrites(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, daemontest.Env{"RIC_SUPERVISION_INTERVAL": "1ms"}, ric)
	const writers, rounds = 8, 25
	var wg sync.WaitGroup
	var want []string
	for w := range writers {
		id := fmt.Sprint("p", w)
		want = append(want, "1|"+id+`={"v":2}`)
		wg.Go(func() {
			for round := range rounds {
				replies := []daemontest.Reply{f.put(id, "ric1", "1", `{"v":1}`), f.put(id, "ric1", "1", `{"v":2}`)}
				if round < rounds-1 {
					replies = append(replies, f.Delete("/policy?id="+id))
				}
				for i, reply := range replies {
					if reply.Status != []int{201, 200, 204}[i] {
						t.Errorf("%s, write %d: %d %s", id, i, reply.Status, reply.Body)
					}
				}
			}
		})
	}
	wg.Wait()
	ric.awaitChecks()
	ric.awaitPolicies(want...)
	if got, want := strings.Count(ric.takeWrites(), "/a1-p/"), writers*(3*rounds-1); got != want {
		t.Errorf("the RIC got %d writes for the clients' %d", got, want)
	}
}

func TestHangingRICDelaysNoOther(t *testing.T) {
	hung, healthy := newRIC(t, osc, "1"), newRIC(t, osc, "1")
	hung.setFault(func(w http.ResponseWriter, r *http.Request, _ func(http.ResponseWriter)) { daemontest.Hang(w, r) })
	f := startWith(t, nil, configOf(hung, healthy))
	f.awaitAvailable("ric2")
	f.put("p", "ric2", "1", "{}").Want(201)
	healthy.restartAs(osc, "1")
	healthy.awaitPolicies("1|p={}")
	f.Get(v3+"/rics/ric1").Want(200, "UNAVAILABLE")
}

func TestDialectIsDetectedAfterFailure(t *testing.T) {
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	f.put("p", "ric1", "1", "{}").Want(201)
	f.awaitAvailable("ric1", "OSC_2.1.0")
	ric.restartAs(std2, "1")
	ric.awaitPolicies("1|p={}")
	f.awaitAvailable("ric1", "STD_2.0.0")
	ric.restartAs("/elsewhere")
	f.Await(v3+"/rics/ric1", 200, "UNAVAILABLE", "no known dialect")
	f.Get("/policy_ids").WantText(200, `["p"]`)
}

func TestPolicyTypeChange(t *testing.T) {
	ric := newRIC(t, osc, "1", "2")
	f := start(t, daemontest.Env{"RIC_SUPERVISION_INTERVAL": "1h"}, ric)
	f.put("p", "ric1", "1", "{}").Want(201)
	f.put("p", "ric1", "2", "{}").Want(200)
	ric.awaitPolicies("2|p={}")
}

func TestPostgresOutage(t *testing.T) {
	server, ric := realtest.Postgres(t), newRIC(t, osc, "1")
	f := start(t, daemontest.Env{"DATABASE_URL": server.URL()}, ric)
	f.put("p", "ric1", "1", "{}").Want(201)
	server.Stop()
	f.Get("/readyz").Want(503, "database")
	f.put("q", "ric1", "1", "{}").Want(503)
	f.Stop()
	f.Instance = daemontest.Launch(t, service, f.env)
	f.Await("/readyz", 503, "database")
	server.Start()
	f.awaitAvailable("ric1")

	server.Stop()
	server.Start()
	ric.restartAs(osc, "1")
	ric.awaitPolicies("1|p={}")
	await.Equal(t, 201, func() int { return f.put("q", "ric1", "1", "{}").Status })
}
