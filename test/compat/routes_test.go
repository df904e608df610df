package compat

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/ricstack/ricstack/test/harness"
)

// A shape is a schema, a parameter or a response of OpenAPI 2.
type shape struct {
	Name, In, Type string
	Ref            string `yaml:"$ref"`
	Schema, Items  *shape
	AllOf          []*shape `yaml:"allOf"`
	Properties     map[string]*shape
	Enum           []string
}

func (s *shape) String() string {
	switch {
	case s.Schema != nil:
		return s.Schema.String()
	case len(s.AllOf) > 0:
		return s.AllOf[0].String()
	case s.Items != nil:
		return "[]" + s.Items.String()
	}
	return cmp.Or(strings.TrimPrefix(s.Ref, "#/definitions/"), s.Type, "any")
}

var (
	pathParameter = regexp.MustCompile(`\{[^}]*\}`)
	commonRoute   = regexp.MustCompile(`\.(?:Handle|Public)\(http\.Method(\w+), "([^"]+)"`)
)

// routes are those of the OpenAPI files, which each daemon's own tests keep equal to what it serves,
// and those that pkg/ gives to every daemon.
func routes(t *testing.T) (l list) {
	files, err := filepath.Glob(filepath.Join(harness.Root(), "api/openapi/*.yaml"))
	check(t, err)
	for _, file := range files {
		l = append(l, routesIn(t, strings.TrimSuffix(filepath.Base(file), ".yaml"), harness.ReadFile(t, file))...)
	}
	eachSource(t, ".go", func(path, text string) {
		for _, match := range commonRoute.FindAllStringSubmatch(text, -1) {
			if strings.HasPrefix(path, "pkg/") {
				l.add("* %s %s", match[2], strings.ToUpper(match[1]))
			}
		}
	})
	return append(l, routesIn(t, "xapp", harness.ReadFile(t, harness.Root(), "pkg/xapp/openapi.yaml"))...)
}

func routesIn(t *testing.T, daemon, openAPI string) (l list) {
	var doc struct {
		BasePath    string `yaml:"basePath"`
		Definitions map[string]*shape
		Paths       map[string]map[string]struct {
			Parameters []*shape
			Responses  map[string]*shape
		}
	}
	check(t, yaml.Unmarshal([]byte(openAPI), &doc))
	for path, methods := range doc.Paths {
		for method, operation := range methods {
			route := daemon + " " + strings.TrimSuffix(doc.BasePath, "/") + pathParameter.ReplaceAllString(path, "{}") + " " + strings.ToUpper(method)
			l.add("%s", route)
			for _, p := range operation.Parameters {
				if p.In == "body" {
					l.add("%s takes %v", route, p)
				} else if p.In != "path" {
					l.add("%s %s %s %v", route, p.In, p.Name, p)
				}
			}
			for status, response := range operation.Responses {
				if strings.HasPrefix(status, "2") && response.Schema != nil {
					l.add("%s gives %s %v", route, status, response)
				}
			}
		}
	}
	for name, definition := range doc.Definitions {
		for member, property := range definition.Properties {
			l.add("%s type %s.%s %v", daemon, name, member, property)
		}
		for _, value := range definition.Enum {
			l.add("%s type %s may be %s", daemon, name, value)
		}
	}
	return l
}

func TestWhatBreaksARoute(t *testing.T) {
	old := routesIn(t, "d", `
definitions: {Job: {properties: {id: {type: string}, tags: {type: array, items: {type: string}}}}}
paths:
  /jobs/{id}:
    get: {parameters: [{in: query, name: full, type: boolean}], responses: {"200": {schema: {$ref: "#/definitions/Job"}}}}
    delete: {}`)
	next := routesIn(t, "d", `
definitions: {Job: {properties: {id: {type: integer}, tags: {type: array, items: {type: string}}, added: {type: string}}}}
paths:
  /added: {get: {}}
  /jobs/{renamed}:
    get: {parameters: [{in: query, name: all, type: boolean}], responses: {"200": {schema: {$ref: "#/definitions/Job"}}}}`)
	wantBroken(t, old, next, "d /jobs/{} DELETE", "d /jobs/{} GET query full boolean", "d type Job.id string")
}
