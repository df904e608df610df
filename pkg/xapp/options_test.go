package xapp_test

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

const metadata = `{"name": "Probe", "config_options": [
  {"name": "LOG_LEVEL", "default": 20, "jsonSchemaOptions": {"type": "number"}, "uiSchemaOptions": {}},
  {"name": "slider", "default": 10, "jsonSchemaOptions": {"type": "number", "minimum": 0, "maximum": 50}},
  {"name": "url", "default": "a", "jsonSchemaOptions": {"type": "string"}}]}`

// sliding has the options above, and tells of each value of the slider.
func sliding(values chan<- int) xapp.Spec {
	spec := specOf(func(app *xapp.App) {
		xapp.OnOption(app, "slider", func(_ context.Context, n int) error {
			values <- n
			return nil
		})
	})
	spec.Metadata = metadata
	return spec
}

// storeEnv reaches Redis, when the tests use one, by dRAX's endpoint.
func storeEnv(t *testing.T, env xapptest.Env) xapptest.Env {
	all := xapptest.Env{}
	if redis := realtest.SDLEnv(t); redis["DBAAS_SERVICE_HOST"] != "" {
		all["XAPP_ENDPOINTS_FILE"] = newFile(t, `{"REDIS_URL": "redis://`+redis["DBAAS_SERVICE_HOST"]+":"+redis["DBAAS_SERVICE_PORT"]+`"}`)
	}
	maps.Copy(all, env)
	return all
}

func TestOptionsPrecedenceAndPersistence(t *testing.T) {
	ric, values := xapptest.NewRIC(t), make(chan int, 10)
	file := newFile(t, "\ufeff{\"slider\": 20,\r\n\"url\": \"b\"}")
	env := storeEnv(t, xapptest.Env{"XAPP_CONFIG_FILE": file})
	told := func(want int) {
		t.Helper()
		if len(values) != 1 || <-values != want {
			t.Fatalf("the callback has not had exactly one call, with %d", want)
		}
	}
	x := ric.Start(sliding(values), env)
	told(20)
	x.Get("/config").WantJSON(200, `{"LOG_LEVEL": 20, "slider": 20, "url": "b"}`)
	x.Put("/config", `{"slider": 30}`).WantJSON(200, `{"LOG_LEVEL": 20, "slider": 30, "url": "b"}`)
	told(30)
	x.Post("/config", `{"slider": 30, "LOG_LEVEL": 40}`).Want(200)
	if len(values) > 0 || x.App.Log.GetLevel() != logrus.ErrorLevel {
		t.Fatalf("%d calls for an unchanged value; the log level is %v", len(values), x.App.Log.GetLevel())
	}

	x.Put("/config", `{"url": "lost", "slider": 51, "typo": 1}`).Want(400, "/slider: maximum", "/typo: there is no such option")
	x.Put("/config", `{'LOG_LEVEL': 20,}`).Want(400, "not JSON")
	x.Stop()
	x = ric.Start(sliding(values), env)
	told(30)
	x.Get("/config").WantJSON(200, `{"LOG_LEVEL": 40, "slider": 30, "url": "b"}`)

	rewrite(t, file, `{"slider": 21}`)
	x.Await("/config", 200, `"slider":30,"url":"a"`)
	x.Delete("/config").WantJSON(200, `{"LOG_LEVEL": 20, "slider": 21, "url": "a"}`)
	told(21)
}

func TestOptionsFromCodeAndFromAnotherProcess(t *testing.T) {
	ric, values, env := xapptest.NewRIC(t), make(chan int, 10), storeEnv(t, nil)
	first, second := ric.Start(sliding(make(chan int, 10)), env), ric.Start(sliding(values), env)
	<-values
	options := first.App.Options
	must(t, first.App.Do(t.Context(), "the test", func(ctx context.Context) error { return options.Set(ctx, map[string]any{"slider": json.Number("5.0")}) }))
	if got := await.Receive(t, values); got != 5 {
		t.Errorf("the second process was told %d", got)
	}
	must(t, options.Load(newFile(t, `{"url": "loaded"}`)))
	var url string
	must(t, options.Get("url", &url))
	if url != "loaded" || string(options.All()["slider"]) != "5.0" {
		t.Errorf("the options are %s", options.All())
	}
	if options.Get("typo", &url) == nil || options.Set(t.Context(), map[string]any{"url": 1}) == nil {
		t.Error("an unknown option was read, or a bad value set")
	}

	// A value that a later version no longer allows gives way to the default.
	second.Stop()
	stricter := sliding(values)
	stricter.Metadata = strings.Replace(metadata, `"minimum": 0`, `"minimum": 10`, 1)
	ric.Start(stricter, env).Get("/config").Want(200, `"slider":10`)
}

func TestMetadataReadmeAndReadyFlag(t *testing.T) {
	spec := sliding(make(chan int, 1))
	spec.Readme = "# Probe <b>"
	x := xapptest.Start(t, spec, nil)
	x.Get("/metadata").WantJSON(200, metadata)
	x.Get("/readme").WantText(200, spec.Readme)
	x.App.SetReady(false)
	x.Get("/health/ready").Want(503)
	x.Get("/health/alive").Want(200)
	x.App.SetReady(true)
	x.Get("/health/ready").Want(200)

	plain := start(t, nil)
	plain.Get("/config").WantJSON(200, `{}`)
	plain.Delete("/config").WantJSON(200, `{}`)
	plain.Put("/config", `{"a": 1}`).Want(400, "no such option")
}

func TestGatewayAndEndpoints(t *testing.T) {
	x := xapptest.Start(t, specOf(nil), xapptest.Env{"NATS_URL": "nats://from-the-environment"})
	x.Gateway.HandleFunc("POST /discover/services", func(w http.ResponseWriter, r *http.Request) {
		var kind string
		_ = json.NewDecoder(r.Body).Decode(&kind)
		_ = json.NewEncoder(w).Encode([]string{kind + "-1"})
	})
	var found []string
	must(t, x.App.CallGateway(t.Context(), "POST", "/discover/services", "netconf", &found))
	if len(found) != 1 || found[0] != "netconf-1" {
		t.Errorf("found %q", found)
	}
	if err := x.App.CallGateway(t.Context(), "GET", "absent", nil, nil); httpcall.Status(err) != 404 {
		t.Errorf("got %v", err)
	}
	if got := x.App.Endpoint("NATS_URL"); got != "nats://from-the-environment" {
		t.Errorf("the file won over the variable: %s", got)
	}
}
