package main

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func TestMain(m *testing.M) { realtest.Main(m) }

func start(t *testing.T) *daemontest.Instance {
	return daemontest.Start(t, service, daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t)})
}

func TestRegisterReplaceAndRemove(t *testing.T) {
	c := start(t)
	c.CheckOpenAPI()
	c.Get("/services").WantText(200, "[]")
	c.Get("/services/saver").WantJSON(404, `{"detail": "Service saver not found", "status": 404}`)

	before := time.Now().UTC().Format(time.DateOnly)
	const path = "/services/b%2F%C3%A4%20+"
	if got := c.Put(path, `{"version": "1", "display_name": "<b>", "description": "d"}`).WantText(201, "").Header.Get("Location"); got != c.URL+path {
		t.Errorf("Location is %q", got)
	}
	var got struct{ RegistrationDate string }
	c.Get(path).Want(200, `{"name":"b/ä +","version":"1","display_name":"<b>","description":"d",`).Decode(&got)
	if got.RegistrationDate < before || got.RegistrationDate > time.Now().UTC().Format(time.DateOnly) {
		t.Errorf("registered on %q", got.RegistrationDate)
	}
	c.Put(path, `{"version": 1.10}`).WantText(200, "")
	c.Put("/services/a", `{"version": "2", "display_name": null}`).Want(201)
	c.Get("/services").Want(200, `[{"name":"a","version":"2","reg`, `{"name":"b/ä +","version":"1.10","reg`)

	c.Delete(path).WantText(204, "")
	c.Delete(path).WantText(204, "")
	c.Get(path).Want(404)
}

func TestBadEntriesChangeNothing(t *testing.T) {
	c := start(t)
	c.Put("/services/a", `{"version": "1"}`).Want(201)
	for body, cause := range map[string]string{
		`{}`:                                 "Service is missing required property: version",
		`{"version": " "}`:                   "Service is missing required property: version",
		`{"version": null}`:                  "Service is missing required property: version",
		`{"version": ["2"]}`:                 "a string or a number",
		`{"version": "2"`:                    "not JSON",
		`[]`:                                 "want a JSON object",
		`{"version": "2", "description": 5}`: "/description",
		`{"version": "2", "description": "\u0000"}`: "description must be UTF-8 text without NUL",
	} {
		c.Put("/services/a", body).Want(400, cause, `"status":400`)
	}
	for _, name := range []string{"%00", "%FF", strings.Repeat("n", 801)} {
		c.Put("/services/"+name, `{"version": "1"}`).Want(400, "The service's name")
		c.Get("/services/" + name).Want(404)
		c.Delete("/services/" + name).Want(204)
	}
	c.Get("/services").Want(200, `[{"name":"a","version":"1",`)
}

func TestConcurrentPutsCreateOnce(t *testing.T) {
	c := start(t)
	var created, replaced atomic.Int32
	var wg sync.WaitGroup
	for range 16 {
		wg.Go(func() {
			switch c.Put("/services/a", `{"version": "1"}`).Status {
			case 201:
				created.Add(1)
			case 200:
				replaced.Add(1)
			}
		})
	}
	wg.Wait()
	if created.Load() != 1 || replaced.Load() != 15 {
		t.Errorf("%d created and %d replaced", created.Load(), replaced.Load())
	}
}
