package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

// The prefixes by which a fakeRIC is told its dialect.
const (
	osc  = "/a1-p"
	std1 = "/A1-P/v1"
	std2 = "/A1-P/v2"
)

// A fakeRIC is a small Near-RT RIC whose state and faults a test controls.
type fakeRIC struct {
	URL string
	t   *testing.T

	mu       sync.Mutex
	mux      *http.ServeMux
	types    map[string]string // id → schema
	policies map[string]string // "type|id" → body
	writes   []string          // "METHOD target"
	listings int
	fault    fault
}

// A fault runs in place of a request's handling, which it may call as serve.
type fault func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter))

func newRIC(t *testing.T, prefix string, types ...string) *fakeRIC {
	ric := &fakeRIC{t: t}
	ric.restartAs(prefix, types...)
	ric.URL = daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		ric.mu.Lock()
		fault := ric.fault
		ric.mu.Unlock()
		serve := func(w http.ResponseWriter) {
			ric.mu.Lock()
			defer ric.mu.Unlock()
			if r.Method != http.MethodGet {
				ric.writes = append(ric.writes, r.Method+" "+r.RequestURI)
			}
			ric.mux.ServeHTTP(w, r)
		}
		if fault == nil {
			serve(w)
		} else {
			fault(w, r, serve)
		}
	})
	return ric
}

// restartAs forgets everything, as a RIC without storage does.
func (ric *fakeRIC) restartAs(prefix string, types ...string) {
	ric.change(func() {
		ric.types, ric.policies, ric.mux = map[string]string{}, map[string]string{}, ric.routes(prefix)
		if prefix == std1 {
			types = []string{""}
		}
		for _, id := range types {
			ric.types[id] = `{"type":"object"}`
		}
	})
}

func (ric *fakeRIC) routes(prefix string) *http.ServeMux {
	mux, typed := http.NewServeMux(), prefix+"/policytypes/{type}"
	if prefix == std1 {
		typed = prefix
	}
	handle := func(pattern string, h func(typeID, key, body string) (int, any)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			status, answer := h(r.PathValue("type"), r.PathValue("type")+"|"+r.PathValue("id"), string(body))
			w.WriteHeader(status)
			_ = json.NewEncoder(w).Encode(answer)
		})
	}
	found := func(m map[string]string, key string) int { return map[bool]int{true: 200, false: 404}[m[key] != ""] }

	handle("GET "+prefix+"/healthcheck", func(_, _, _ string) (int, any) { return 200, nil })
	handle("GET "+prefix+"/policytypes", func(_, _, _ string) (int, any) {
		ids := []any{}
		for id := range ric.types {
			ids = append(ids, id)
			if json.Valid([]byte(id)) {
				ids[len(ids)-1] = json.Number(id)
			}
		}
		return 200, ids
	})
	handle("GET "+prefix+"/policytypes/{type}", func(typeID, _, _ string) (int, any) {
		key := map[string]string{osc: "create_schema", std2: "policySchema"}[prefix]
		return found(ric.types, typeID), map[string]json.RawMessage{key: []byte(cmp.Or(ric.types[typeID], "{}"))}
	})
	handle("GET "+typed+"/policies", func(typeID, _, _ string) (int, any) {
		ric.listings++
		var ids []string
		for key := range ric.policies {
			if t, id, _ := strings.Cut(key, "|"); t == typeID {
				ids = append(ids, id)
			}
		}
		return found(ric.types, typeID), ids
	})
	handle("PUT "+typed+"/policies/{id}", func(typeID, key, body string) (int, any) {
		if ric.types[typeID] != "" {
			ric.policies[key] = body
		}
		return found(ric.types, typeID), nil
	})
	handle("DELETE "+typed+"/policies/{id}", func(_, key, _ string) (int, any) {
		defer delete(ric.policies, key)
		return found(ric.policies, key), nil
	})
	handle("GET "+typed+"/policies/{id}", func(_, key, _ string) (int, any) { return found(ric.policies, key), nil })
	handle("GET "+typed+"/policies/{id}/status", func(_, key, _ string) (int, any) {
		return found(ric.policies, key), map[string]string{"enforceStatus": "ENFORCED"}
	})
	return mux
}

func (ric *fakeRIC) change(fn func()) {
	ric.mu.Lock()
	defer ric.mu.Unlock()
	fn()
}

func (ric *fakeRIC) setFault(f fault) { ric.change(func() { ric.fault = f }) }

// refuse answers with the status each request whose "METHOD path" starts and ends as given.
func refuse(status int, method, pathEnd string) fault {
	return func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
		if strings.HasPrefix(r.Method, method) && strings.HasSuffix(r.URL.Path, pathEnd) {
			http.Error(w, "not today", status)
		} else {
			serve(w)
		}
	}
}

// awaitPolicies waits until the RIC holds exactly these, given as "type|id=body".
func (ric *fakeRIC) awaitPolicies(want ...string) {
	ric.t.Helper()
	await.Equal(ric.t, want, func() (held []string) {
		ric.change(func() {
			for _, key := range slices.Sorted(maps.Keys(ric.policies)) {
				held = append(held, key+"="+ric.policies[key])
			}
		})
		return held
	})
}

// takeWrites returns the writes since the last call, sorted.
func (ric *fakeRIC) takeWrites() string {
	ric.mu.Lock()
	defer ric.mu.Unlock()
	writes := ric.writes
	ric.writes = nil
	slices.Sort(writes)
	return fmt.Sprint(writes)
}

// awaitChecks waits until the agent has made at least two whole checks of the RIC from now.
func (ric *fakeRIC) awaitChecks() {
	ric.t.Helper()
	var target int
	ric.change(func() { target = ric.listings + 4*len(ric.types) })
	await.True(ric.t, "the RIC to be checked", func() (done bool) {
		ric.change(func() { done = ric.listings >= target })
		return done
	})
}
