package xapp

import (
	"bytes"
	"cmp"
	"context"
	_ "embed" // for standardAPI
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

const metricsPath = "/ric/v1/metrics"

//go:embed openapi.yaml
var standardAPI string

var wildcard = regexp.MustCompile(`\{(\w+)\}`)

// Route serves a pattern such as "GET /api/cells/{id}" with a callback; r.PathValue("id") gives the
// wildcard. What h returns is sent as JSON, or as text if it is a string, and nil is a 204. An error
// from httpapi.Errorf has its status, a fault that package jsondoc found is a 400, and any other is
// a 500.
//
// The body has been read before h is called and the reply is written after it, so a slow client
// holds up no callback. For streams and other replies, use a.HTTP and [App.Do]. Route is for Setup only.
func (a *App) Route(pattern string, h func(r *http.Request) (any, error)) {
	a.inSetup("Route")
	method, path, _ := strings.Cut(pattern, " ")
	add := map[string]func(string, httpapi.Handler){
		http.MethodGet: a.api.GET, http.MethodPut: a.api.PUT, http.MethodPost: a.api.POST, http.MethodDelete: a.api.DELETE,
	}[method]
	if add == nil || !strings.HasPrefix(path, "/") {
		panic(`xapp: the route "` + pattern + `" is not GET, PUT, POST or DELETE, a space and a path`)
	}
	add(wildcard.ReplaceAllString(path, ":$1"), func(c *gin.Context) error {
		body, err := httpapi.ReadBody(c)
		if err != nil {
			return err
		}
		c.Request.Body = io.NopCloser(bytes.NewReader(body))
		for _, p := range c.Params {
			c.Request.SetPathValue(p.Key, p.Value)
		}
		var result any
		var encoded []byte
		err = a.call(c.Request.Context(), &pattern, func(context.Context) (err error) {
			if result, err = h(c.Request); err == nil {
				encoded, err = jsondoc.Encode(result) // now, while no callback can change it
			}
			return err
		})
		if err != nil {
			return withStatus(err)
		}
		switch result := result.(type) {
		case nil:
			return httpapi.WriteEmpty(c, http.StatusNoContent)
		case string:
			return httpapi.WriteText(c, http.StatusOK, result)
		}
		return httpapi.WriteRawJSON(c, http.StatusOK, encoded)
	})
}

// withStatus gives an error the HTTP status that its kind calls for.
func withStatus(err error) error {
	_, hasStatus := errors.AsType[*httpapi.Error](err)
	_, inDocument := errors.AsType[*jsondoc.Error](err)
	switch {
	case hasStatus:
	case inDocument, errors.Is(err, sdl.ErrBadEvent):
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	case errors.Is(err, sdl.ErrUnavailable), errors.Is(err, ErrStopped):
		return httpapi.Errorf(http.StatusServiceUnavailable, "%v", err)
	}
	return err
}

// awaitStart holds a request that arrives just after the start, as package daemon does for an API.
func (a *App) awaitStart(ctx context.Context) error {
	waiting, cancel := stall.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	select {
	case <-a.callbacks.started:
		return nil
	case <-waiting.Done():
	}
	return httpapi.Errorf(http.StatusServiceUnavailable, "not ready: %v", a.Readiness(ctx))
}

// addStandardRoutes serves what the two frameworks serve. They stay out of a.HTTP.Routes, which lists
// the xApp's own.
func (a *App) addStandardRoutes() {
	get := func(h httpapi.Handler, paths ...string) {
		for _, path := range paths {
			a.HTTP.Handle(http.MethodGet, path, h)
		}
	}
	for _, path := range []string{descriptor.AlivePath, "/health/alive"} {
		a.HTTP.Public(http.MethodGet, path, func(c *gin.Context) error { return httpapi.WriteText(c, http.StatusOK, "ok") })
	}
	for _, path := range []string{descriptor.ReadyPath, "/health/ready"} {
		a.HTTP.Public(http.MethodGet, path, a.ServeReadiness)
	}
	get(a.ServeMetrics, metricsPath)
	get(a.serveDescriptor, descriptor.ConfigPath)
	get(a.serveSymptoms, symptomsPath)
	a.HTTP.Handle(http.MethodPost, "/ric/v1/cm/:name", a.storeConfiguration)
	a.HTTP.Handle(http.MethodPost, subscription.OutcomePath, a.takeOutcome)

	get(func(c *gin.Context) error { return httpapi.WriteRawJSON(c, http.StatusOK, a.Options.metadata.text) }, "/metadata")
	get(func(c *gin.Context) error {
		c.Data(http.StatusOK, "text/markdown; charset=utf-8", []byte(cmp.Or(a.spec.Readme, "# "+a.Name+"\n\n"+a.spec.Summary+"\n")))
		return nil
	}, "/readme")
	for _, method := range []string{http.MethodGet, http.MethodPut, http.MethodPost, http.MethodDelete} {
		a.HTTP.Handle(method, "/config", a.Options.serve)
	}
}

// addMetricsRoute also serves the metrics where the descriptor says that they are.
func (a *App) addMetricsRoute() (err error) {
	path := "/" + strings.Trim(a.Descriptor().MetricsPath, "/")
	if path == "/" || path == metricsPath || path == "/metrics" {
		return nil
	}
	defer func() {
		if conflict := recover(); conflict != nil { // which is gin's only way to refuse a route
			err = fmt.Errorf("the descriptor: /metrics/url: %v", conflict)
		}
	}()
	a.HTTP.Handle(http.MethodGet, path, a.ServeMetrics)
	return nil
}

func (a *App) serveDescriptor(c *gin.Context) error {
	return httpapi.WriteList(c, http.StatusOK, []descriptor.Config{{
		Metadata: descriptor.ConfigMetadata{XAppName: a.Name, ConfigType: "json"},
		Config:   descriptor.Text(a.Descriptor().JSON),
	}})
}
