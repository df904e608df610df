package sdl_test

import (
	"context"
	"fmt"
	"strconv"
	"sync"

	"github.com/ricstack/ricstack/pkg/sdl"
)

var one, two = []byte("1"), []byte("2")

func testValues(f fixture) {
	values := map[string][]byte{"a": two, "": []byte("no name"), "empty": {}, "bin\x00\xff": {0, 0xff, 0}}
	b := new(sdl.Batch).Set("a", one).Set("gone", one).Remove("gone", "never there")
	for key, value := range values {
		b.Set(key, value)
	}
	must(f, f.ns.Apply(f.ctx, b))
	want(f, values)(f.other.Get(f.ctx, "a", "", "empty", "bin\x00\xff", "gone"))
	want(f, map[string][]byte{})(f.client.Namespace("elsewhere").Get(f.ctx, "a"))

	must(f, f.ns.Remove(f.ctx, "a", "never there"))
	for key, wanted := range map[string]bool{"a": false, "empty": true} {
		_, found, err := f.other.Value(f.ctx, key)
		want(f, wanted)(found, err)
	}
}

func testConditionalWrites(f fixture) {
	want(f, false)(f.ns.SetIf(f.ctx, "k", nil, one)) // absent is not empty
	want(f, false)(f.ns.RemoveIf(f.ctx, "k", nil))
	want(f, true)(f.ns.SetIfAbsent(f.ctx, "k", nil))
	want(f, false)(f.other.SetIfAbsent(f.ctx, "k", two))
	want(f, true)(f.other.SetIf(f.ctx, "k", nil, one))
	want(f, false)(f.ns.SetIf(f.ctx, "k", two, two))
	want(f, false)(f.ns.RemoveIf(f.ctx, "k", two))
	want(f, map[string][]byte{"k": one})(f.ns.Get(f.ctx, "k"))
	want(f, true)(f.ns.RemoveIf(f.ctx, "k", one))

	must(f, f.ns.AddMember(f.ctx, "g", ""))
	want(f, false)(f.ns.SetIfAbsent(f.ctx, "g", one))
	want(f, false)(f.ns.SetIf(f.ctx, "g", nil, one))
	want(f, []string{"g"})(f.ns.Keys(f.ctx, ""))
}

func testBatchConditions(f fixture) {
	must(f, f.ns.Set(f.ctx, "a", one))
	fails(f, sdl.ErrConflict, f.ns.Apply(f.ctx, new(sdl.Batch).Set("b", one).IfAbsent("b").If("a", two)))
	want(f, []string{"a"})(f.ns.Keys(f.ctx, ""))
	must(f, f.ns.Apply(f.ctx, new(sdl.Batch).Set("b", one).Remove("a").IfAbsent("b").If("a", one)))
	want(f, []string{"b"})(f.ns.Keys(f.ctx, ""))
}

func testCountingConcurrently(f fixture) {
	const workers, each = 8, 10
	must(f, f.ns.Set(f.ctx, "n", []byte("0")))
	var wg sync.WaitGroup
	for w := range workers {
		ns, own := []sdl.Namespace{f.ns, f.other}[w%2], strconv.Itoa(w)
		wg.Go(func() {
			for done := 0; done < each; {
				values, err := ns.Get(f.ctx, "n", own)
				if done > 0 && string(values[own]) != own {
					f.Errorf("worker %s got the answer %q", own, values)
				}
				n, _ := strconv.Atoi(string(values["n"]))
				var set bool
				if err == nil {
					set, err = ns.SetIf(f.ctx, "n", values["n"], []byte(strconv.Itoa(n+1)))
				}
				if set {
					done++
					err = ns.Set(f.ctx, own, []byte(own))
				}
				if err != nil {
					f.Error(err)
					return
				}
				fails(f, sdl.ErrNotAGroup, errorOf(ns.GroupSize(f.ctx, "n"))) // and fails no one else's call
			}
		})
	}
	wg.Wait()
	want(f, map[string][]byte{"n": []byte(strconv.Itoa(workers * each))})(f.ns.Get(f.ctx, "n"))
}

func testGroups(f fixture) {
	must(f, f.ns.AddMember(f.ctx, "g", "b", "a", "a", "", "c"))
	must(f, f.ns.RemoveMember(f.ctx, "g", "c", "never there"))
	want(f, []string{"", "a", "b"})(f.other.Members(f.ctx, "g"))
	want(f, 3)(f.other.GroupSize(f.ctx, "g"))
	want(f, true)(f.other.IsMember(f.ctx, "g", ""))
	want(f, false)(f.other.IsMember(f.ctx, "g", "c"))
	want(f, map[string][]byte{})(f.ns.Get(f.ctx, "g"))
	want(f, 0)(f.ns.GroupSize(f.ctx, "absent"))

	must(f, f.ns.Set(f.ctx, "g", one))
	fails(f, sdl.ErrNotAGroup, errorOf(f.ns.Members(f.ctx, "g")))
	fails(f, sdl.ErrNotAGroup, errorOf(f.ns.IsMember(f.ctx, "g", "a")))
	fails(f, sdl.ErrNotAGroup, f.ns.AddMember(f.ctx, "g", "x"))
	fails(f, sdl.ErrNotAGroup, f.ns.Apply(f.ctx, new(sdl.Batch).Set("first", nil).AddMember("g", "x")))
	fails(f, sdl.ErrNotAGroup, f.ns.Apply(f.ctx, new(sdl.Batch).Set("first", nil).AddMember("first", "x")))
	want(f, []string{"g"})(f.ns.Keys(f.ctx, "")) // nothing of the refused batches was done

	must(f, f.ns.Apply(f.ctx, new(sdl.Batch).Remove("g").AddMember("g", "x").RemoveMember("g", "x")))
	must(f, f.ns.Apply(f.ctx, new(sdl.Batch).AddMember("h", "x").AddMember("i", "y")))
	must(f, f.ns.Remove(f.ctx, "h"))
	want(f, []string{"i"})(f.ns.Keys(f.ctx, ""))
}

func testListing(f fixture) {
	b := new(sdl.Batch).AddMember("cells", "m")
	for _, key := range []string{"cell/1", "cell/2", "cell/10", "c*", "k[1]\xff", "k[1]\xff\xff", "k1"} {
		b.Set(key, []byte(key))
	}
	must(f, f.ns.Apply(f.ctx, b))
	for pattern, keys := range map[string][]string{
		"cell*":      {"cell/1", "cell/10", "cell/2", "cells"},
		"cell/?":     {"cell/1", "cell/2"},
		"*1":         {"cell/1", "k1"},
		"cell/[^1]":  {"cell/2"},
		"cell/[0-1]": {"cell/1"},
		`c\*`:        {"c*"},
		"k[1]":       {"k1"},
		"cell":       nil,
		"":           nil,
	} {
		want(f, keys)(f.other.Match(f.ctx, pattern))
	}
	want(f, []string{"k[1]\xff", "k[1]\xff\xff"})(f.ns.Keys(f.ctx, "k[1]\xff"))
	want(f, map[string][]byte{"cell/2": []byte("cell/2")})(f.ns.Find(f.ctx, "cell*[2s]"))
}

func testNamespacesAreLiteral(f fixture) {
	for _, name := range []string{"a*", "ab", "a,b"} {
		must(f, f.client.Namespace(name).Set(f.ctx, "k,"+name, one))
	}
	must(f, f.client.Namespace("a*").RemoveAll(f.ctx))
	for name, keys := range map[string][]string{"a*": nil, "ab": {"k,ab"}, "a,b": {"k,a,b"}} {
		want(f, keys)(f.client.Namespace(name).Keys(f.ctx, ""))
	}
}

func testLargeBatch(f fixture) {
	var b sdl.Batch
	var keys []string
	for i := range 9000 { // more than Lua can unpack at once
		keys = append(keys, fmt.Sprintf("%04d", i))
		b.Set(keys[i], []byte(keys[i]))
	}
	ns := f.ns.Publishing("changes", "many")
	must(f, ns.Apply(f.ctx, &b))
	want(f, keys)(ns.Keys(f.ctx, ""))
	if values, err := ns.Get(f.ctx, keys...); err != nil || len(values) != len(keys) || string(values["8999"]) != "8999" {
		f.Errorf("got %d values, %v", len(values), err)
	}
	must(f, ns.RemoveAll(f.ctx))
	want(f, []string{})(ns.Keys(f.ctx, ""))
}

func testEndedContextAndClient(f fixture) {
	ended, end := context.WithCancel(f.ctx)
	end()
	fails(f, context.Canceled, f.ns.Set(ended, "k", one))
	want(f, []string{})(f.ns.Keys(f.ctx, ""))

	must(f, f.client.Ping(f.ctx))
	listen(f, f.ns, "left open")
	must(f, f.client.Close())
	fails(f, sdl.ErrClosed, f.client.Ping(f.ctx))
	fails(f, sdl.ErrClosed, f.ns.Set(f.ctx, "k", one))
}
