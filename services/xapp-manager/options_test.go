package main

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestOptionsGoToEveryInstance(t *testing.T) {
	f := start(t, nil)
	const path = "/xappconfiguration/config/x"
	f.Get(path).Want(404)
	calls := make(chan string, 10)
	for _, name := range []string{"1", "2"} {
		r := f.registration("x", name, f.listen().Addr(), `"policies": []`)
		r.HTTPEndpoint = hostOf(daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path != "/config" {
				return
			}
			body, _ := io.ReadAll(r.Body)
			calls <- strings.TrimSpace(name + " " + r.Method + " " + string(body))
			if strings.Contains(string(body), "loud") {
				w.Header().Set("Content-Type", "text/html")
				w.WriteHeader(http.StatusBadRequest)
				fmt.Fprint(w, "<b>too loud")
				return
			}
			fmt.Fprint(w, `{"LOG_LEVEL": 20}`)
		}))
		f.register(r).Want(201)
	}
	called := func(want ...string) {
		t.Helper()
		var got []string
		for len(calls) > 0 {
			got = append(got, <-calls)
		}
		equal(t, want, got)
	}

	f.Get(path).WantText(200, `{"LOG_LEVEL": 20}`)
	called("2 GET")
	f.Put(path, `{"LOG_LEVEL": 20}`).Want(200)
	called(`1 PUT {"LOG_LEVEL": 20}`, `2 PUT {"LOG_LEVEL": 20}`)
	refusal := f.Post(path, `{"LOG_LEVEL": "loud"}`).WantText(400, "<b>too loud")
	equal(t, true, strings.HasPrefix(refusal.Header.Get("Content-Type"), "text/plain"))
	called(`1 POST {"LOG_LEVEL": "loud"}`)

	f.register(f.registration("x", "0", f.listen().Addr(), `"policies": []`)).Want(201)
	f.Delete(path).Want(502, `2 of 3 instances took the change; the instance \"0\"`, "connection refused")
	called("1 DELETE", "2 DELETE")
}

func TestOptionsFallBackToControls(t *testing.T) {
	f := start(t, nil)
	r := f.registration("x", "1", f.listen().Addr(), "")
	r.Config, r.HTTPEndpoint = `{"controls": {"level": 3}}`, hostOf(daemontest.Serve(t, http.NotFound))
	f.register(r).Want(201)
	f.Get("/xappconfiguration/config/x").WantJSON(200, `{"level": 3}`)
	f.Put("/xappconfiguration/config/x", `{"level": 4}`).Want(405, "serves no /config")
}
