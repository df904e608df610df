package main

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

func TestRandomFaultsConverge(t *testing.T) {
	seed := rand.Uint64()
	t.Log("seed", seed)
	random := rand.New(rand.NewPCG(seed, 0))
	direct, silent := runPassive(newXApp(t), true), runPassive(newXApp(t), false)
	relayed := runPassive(newXApp(t), true)
	networks := []*relay{startRelay(t, silent.Addr()), startRelay(t, relayed.Addr())}
	all := direct.Addr() + ";" + networks[0].addr + ";" + networks[1].addr
	env := noLinger()
	env["A1_QUEUE_MESSAGES"] = "8"
	f := start(t, env, route(all))

	stored := map[string]int{}
	for step := range 400 {
		id := fmt.Sprint("p", step/20+random.IntN(6)) // ids are reused for a while, and then left as they are
		_, exists := stored[id]
		switch n := random.IntN(100); {
		case n < 4:
			networks[n%2].discarding.Store(true)
		case n < 8:
			networks[n%2].reset()
		case n < 12:
			rmrtest.WriteRoutes(t, f.routes, route([]string{all, direct.Addr(), networks[0].addr, networks[1].addr}[n%4]))
		case n < 13:
			f.restart()
		case n < 15:
			direct.tell(f, rmr.TypeA1PolicyQuery, `{"policy_type_id": 20008}`)
		case n < 55 && exists:
			f.Delete(policyPath(id)).Want(202)
			delete(stored, id)
		default:
			f.put(id, step)
			stored[id] = step
		}
	}
	rmrtest.WriteRoutes(t, f.routes, route(all))
	for _, network := range networks {
		network.reset()
	}
	for _, x := range []*passiveXApp{direct, silent, relayed} {
		x.await(stored)
	}
}
