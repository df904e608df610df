package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestRenamedRICKeepsItsPolicies(t *testing.T) {
	for name, tc := range map[string]struct {
		env     daemontest.Env
		restart bool
	}{
		"restart":                {restart: true},
		"reload":                 {},
		"reload, removal set on": {env: daemontest.Env{"RIC_DELETE_POLICIES_ON_REMOVAL": "true"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ric := newRIC(t, osc, "1")
			f := start(t, tc.env, ric)
			var want []string
			for i := range 20 {
				id := fmt.Sprintf("p%02d", i)
				f.put(id, "ric1", "1", "{}").Want(201)
				want = append(want, "1|"+id+"={}")
			}
			ric.takeWrites()
			if tc.restart {
				f.Stop()
			}
			f.configure(strings.Replace(configOf(ric), "ric1", "north", 1))
			if tc.restart {
				f.restart()
			}
			f.awaitAvailable("north")
			if writes := ric.takeWrites(); writes != "[]" {
				t.Fatalf("the agent wrote %s", writes)
			}
			f.put("p00", "north", "1", "{}").Want(200)

			ric.restartAs(osc, "1") // they are supervised under the new name
			ric.awaitPolicies(want...)
		})
	}
}

func TestMissingRICKeepsItsPolicies(t *testing.T) {
	t.Parallel()
	one, two := newRIC(t, osc, "1"), newRIC(t, osc, "1")
	f := start(t, nil, one, two)
	f.put("kept", "ric2", "1", "{}").Want(201)
	f.put("moved", "ric2", "1", "{}").Want(201)
	f.configure(configOf(one))
	f.Await(v3+"/rics/ric2", 404)
	f.Get("/policy_ids?ric=ric2").WantText(200, `["kept","moved"]`)
	two.awaitPolicies("1|kept={}", "1|moved={}")

	f.put("moved", "ric1", "1", "{}").Want(200)
	f.configure(configOf(one, two))
	one.awaitPolicies("1|moved={}")
	two.awaitPolicies("1|kept={}")
}

func TestSwappedURLsChangeNothing(t *testing.T) {
	t.Parallel()
	one, two := newRIC(t, osc, "1"), newRIC(t, osc, "1")
	f := start(t, nil, one, two)
	f.put("a", "ric1", "1", "{}").Want(201)
	f.put("b", "ric2", "1", "{}").Want(201)
	f.Stop()
	one.takeWrites()
	two.takeWrites()
	f.configure(configOf(two, one))
	f.restart()
	f.Await(v3+"/rics/ric1", 200, "UNAVAILABLE", "holds policy b, which belongs to RIC ric2")
	f.Await(v3+"/rics/ric2", 200, "UNAVAILABLE", "holds policy a, which belongs to RIC ric1")

	f.configure(configOf(one, two))
	f.awaitAvailable("ric1")
	f.awaitAvailable("ric2")
	if writes := one.takeWrites() + two.takeWrites(); writes != "[][]" {
		t.Errorf("the agent wrote %s", writes)
	}
}

func TestWrongURLDropsNoPolicy(t *testing.T) {
	t.Parallel()
	right, wrong := newRIC(t, osc, "1", "2"), newRIC(t, osc, "2", "3")
	wrong.setFault(refuse(400, "PUT", ""))
	f := start(t, daemontest.Env{"RIC_RESYNC_GRACE": "0s"}, right)
	f.put("type-missing", "ric1", "1", "{}").Want(201)
	f.put("refused", "ric1", "2", "{}").Want(201)
	f.configure(configOf(wrong))
	wrong.awaitChecks()
	f.Get("/policy_ids").WantText(200, `["refused","type-missing"]`)

	f.configure(configOf(right))
	f.awaitAvailable("ric1", `"policytype_ids":["1","2"]`)
	right.awaitPolicies("1|type-missing={}", "2|refused={}")
}

func TestRenamedRICGetsBackWhatItLost(t *testing.T) {
	t.Parallel()
	ric := newRIC(t, osc, "1")
	f := start(t, nil, ric)
	f.put("p", "ric1", "1", "{}").Want(201)
	ric.awaitChecks()
	f.Stop()
	ric.restartAs(osc, "1")
	f.configure(strings.Replace(configOf(ric), "ric1", "north", 1))
	f.restart()
	ric.awaitPolicies("1|p={}")
	f.Get("/policy_ids?ric=north").WantText(200, `["p"]`)
}

func TestURLOfMissingRICChangesNothing(t *testing.T) {
	t.Parallel()
	one, two := newRIC(t, osc, "1"), newRIC(t, osc, "1")
	f := start(t, nil, one, two)
	f.put("a", "ric1", "1", "{}").Want(201)
	f.put("b", "ric2", "1", "{}").Want(201)
	f.configure(configOf(two))
	f.Await(v3+"/rics/ric1", 200, "UNAVAILABLE", "holds policy b, which belongs to RIC ric2")

	f.configure(configOf(one, two))
	f.awaitAvailable("ric1")
	f.awaitAvailable("ric2")
	one.awaitPolicies("1|a={}")
	two.awaitPolicies("1|b={}")
}

func TestWrongURLKeepsTransientPolicies(t *testing.T) {
	t.Parallel()
	right, wrong := newRIC(t, osc, "1"), newRIC(t, osc, "1")
	f := start(t, nil, right)
	f.put("p&transient=true", "ric1", "1", "{}").Want(201)
	f.configure(configOf(wrong))
	wrong.awaitChecks()
	f.Get("/policy_ids").WantText(200, `["p"]`)
	f.awaitAvailable("ric1")

	f.configure(configOf(right))
	right.awaitChecks()
	right.awaitPolicies("1|p={}")
	wrong.awaitPolicies()
}

func TestMovedRICLosesTransientPoliciesAfterGrace(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"RIC_RESYNC_GRACE": "100ms"}, newRIC(t, osc, "1"))
	f.put("p&transient=true", "ric1", "1", "{}").Want(201)
	f.configure(configOf(newRIC(t, osc, "1")))
	f.AwaitDropped("policies", "transient", 1)
}

func TestEmptyStoreDeletesNoPolicy(t *testing.T) {
	t.Parallel()
	ric := newRIC(t, osc, "1")
	right := start(t, nil, ric)
	right.put("a", "ric1", "1", "{}").Want(201)
	right.put("b&transient=true", "ric1", "1", "{}").Want(201)
	right.Stop()
	ric.takeWrites()

	wrong := start(t, daemontest.Env{"RIC_KEEP_FOREIGN_POLICIES": "true"}, ric)
	wrong.restart()
	ric.awaitChecks()
	wrong.Stop()
	right.restart()
	ric.awaitChecks()
	if writes := ric.takeWrites(); writes != "[]" {
		t.Errorf("the agents wrote %s", writes)
	}
	right.Get("/policy_ids").WantText(200, `["a","b"]`)
}

func TestForeignPolicies(t *testing.T) {
	t.Parallel()
	ric := newRIC(t, osc, "1")
	plant := func(id string) { ric.change(func() { ric.policies["1|"+id] = "{}" }) }
	plant("foreign")
	plant("taken-over")
	f := start(t, daemontest.Env{"RIC_KEEP_FOREIGN_POLICIES": "true"}, ric)
	plant("later")
	ric.awaitPolicies("1|foreign={}", "1|taken-over={}")

	f.put("taken-over", "ric1", "1", "{}").Want(201)
	ric.awaitChecks()
	ric.setFault(refuse(404, "DELETE", "")) // so that the policy is left behind
	f.Delete("/policy?id=taken-over").Want(204)
	ric.setFault(nil)
	ric.awaitPolicies("1|foreign={}")

	delete(f.env, "RIC_KEEP_FOREIGN_POLICIES")
	f.restart()
	ric.awaitPolicies()
}
