// Package conformance runs the originals' OpenAPI files and samples through the product. They are
// not part of this repository: "make conformance" names their folder in RICSTACK_CONTRACTS.
package conformance

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/oasdiff/yaml"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// contractPath returns where a contract file is. Without the folder's name the test is skipped;
// with it, a missing file is a failure.
func contractPath(t testing.TB, name string) string {
	t.Helper()
	if os.Getenv("RICSTACK_CONTRACTS") == "" {
		t.Skip("needs the contract files: make conformance")
	}
	return filepath.Join(os.Getenv("RICSTACK_CONTRACTS"), name)
}

func contract(t testing.TB, name string) string {
	t.Helper()
	return harness.ReadFile(t, contractPath(t, name))
}

// contracts returns the names of the files that match, of which there must be some.
func contracts(t testing.TB, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(contractPath(t, pattern))
	if len(paths) == 0 {
		t.Fatalf("no contract file matches %s", pattern)
	}
	for i, path := range paths {
		paths[i], _ = filepath.Rel(contractPath(t, ""), path)
	}
	return paths
}

// loadOpenAPI reads a contract in OpenAPI 2 or 3.
func loadOpenAPI(t testing.TB, name string) *openapi3.T {
	t.Helper()
	text := []byte(contract(t, name))
	var old openapi2.T
	var doc *openapi3.T
	asJSON, err := yaml.YAMLToJSON(text)
	if err == nil && old.UnmarshalJSON(asJSON) == nil && old.Swagger != "" {
		if doc, err = openapi2conv.ToV3(&old); err == nil {
			err = openapi3.NewLoader().ResolveRefsIn(doc, nil)
		}
	} else {
		doc, err = openapi3.NewLoader().LoadFromData(text)
	}
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return doc
}

// A checker calls a daemon, and holds each reply against an OpenAPI file.
type checker struct {
	t      *testing.T
	client *daemontest.Client
	doc    *openapi3.T
	base   string
	called map[string]bool
}

// newChecker fails the test at its end unless every operation of the file was called, apart from
// those whose path starts with one of except. base goes before the file's paths.
func newChecker(t *testing.T, client *daemontest.Client, file, base string, except ...string) *checker {
	c := &checker{t: t, client: client, doc: loadOpenAPI(t, file), base: base, called: map[string]bool{}}
	t.Cleanup(func() {
		for path, item := range c.doc.Paths.Map() {
			for method := range item.Operations() {
				if !t.Failed() && !c.called[method+" "+path] && !slices.ContainsFunc(except, func(e string) bool { return strings.HasPrefix(path, e) }) {
					defer t.Errorf("%s: %s %s was not called", file, method, path)
				}
			}
		}
	})
	return c
}

// call requires the status. The file must list it, and the body must fit what the file says of it.
func (c *checker) call(method, target, body string, status int) daemontest.Reply {
	c.t.Helper()
	reply, route := c.deviates(method, target, body, status)
	err := openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: &http.Request{Method: method}, Route: route},
		Status:                 reply.Status, Header: reply.Header, Body: io.NopCloser(strings.NewReader(reply.Body)),
		// Several files give an empty reply a schema, which no original ever sent a body for.
		Options: &openapi3filter.Options{IncludeResponseStatus: true, ExcludeResponseBody: reply.Body == "" && method != http.MethodGet},
	})
	if err != nil {
		c.t.Errorf("%s %s gave %d %.300s: %v", method, target, reply.Status, reply.Body, err)
	}
	return reply
}

// deviates requires only the status, for a reply in which the original departs from its own file.
func (c *checker) deviates(method, target, body string, status int) (daemontest.Reply, *routers.Route) {
	c.t.Helper()
	route, err := c.route(method, target)
	if err != nil {
		c.t.Fatal(err)
	}
	c.called[method+" "+route.Path] = true
	return c.client.Do(method, c.base+target, body).Want(status), route
}

func (c *checker) route(method, target string) (*routers.Route, error) {
	path, _, _ := strings.Cut(target, "?")
	for _, template := range c.doc.Paths.InMatchingOrder() {
		item := c.doc.Paths.Value(template)
		fits := slices.EqualFunc(strings.Split(template, "/"), strings.Split(path, "/"), func(want, got string) bool {
			return want == got || strings.HasPrefix(want, "{")
		})
		if fits && item.GetOperation(method) != nil {
			return &routers.Route{Spec: c.doc, Path: template, PathItem: item, Method: method, Operation: item.GetOperation(method)}, nil
		}
	}
	return nil, fmt.Errorf("the OpenAPI file has no operation %s %s", method, path)
}
