package routes

import (
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/ricstack/ricstack/deploy"
)

// A Route leads some paths to one server.
type Route struct {
	id     string
	server *url.URL
	order  int
	// A path must fit a pattern in each of the predicates.
	predicates [][]pattern
	filters    []filter
}

// A filter changes a path on its way to the server.
type filter func(path string) string

// SwaggerPage is where Swagger UI has all the daemons.
const SwaggerPage = "/gateway/swagger"

// Prefix returns the path under which all of a daemon's routes are served.
func Prefix(daemon string) string { return "/api/" + daemon }

// A Table is safe for concurrent use.
type Table struct {
	daemons            Daemons
	prefixed, defaults []Route
	all                atomic.Pointer[[]Route]
}

// NewTable returns the routes to the daemons. The manifest has the paths that need no prefix.
func NewTable(daemons Daemons, manifest deploy.Manifest) *Table {
	t := &Table{daemons: daemons}
	for _, m := range daemons {
		t.prefixed = append(t.prefixed, Route{id: m.Name, server: m.URL, predicates: below(Prefix(m.Name)), filters: []filter{stripSegments(2)}})
		if entry, _ := manifest.Find(m.Name); len(entry.Paths) > 0 {
			t.defaults = append(t.defaults, Route{id: m.Name, server: m.URL, predicates: below(entry.Paths...)})
		}
	}
	t.Use(nil)
	return t
}

func below(paths ...string) [][]pattern {
	patterns := make([]pattern, len(paths))
	for i, path := range paths {
		patterns[i], _ = parsePattern(path + "/**") // these paths have no special characters
	}
	return [][]pattern{patterns}
}

// Use replaces the routes of the file.
func (t *Table) Use(file []Route) { t.all.Store(new(slices.Concat(t.prefixed, file, t.defaults))) }

// A Destination is where one request goes.
type Destination struct {
	// Name is the daemon's, or else the route's id.
	Name   string
	Server *url.URL
	// Path includes any path of the server's URL.
	Path string
}

// Resolve returns the destination of a path, if it has one.
func (t *Table) Resolve(path string) (Destination, bool) {
	segments := decode(path)
	for _, r := range *t.all.Load() {
		if r.matches(segments) {
			for _, change := range r.filters {
				path = "/" + strings.TrimPrefix(change(path), "/")
			}
			return Destination{r.id, r.server, r.server.EscapedPath() + path}, true
		}
	}
	return Destination{}, false
}

func (r Route) matches(segments []string) bool {
	for _, patterns := range r.predicates {
		if !slices.ContainsFunc(patterns, func(p pattern) bool { return p.matches(segments) }) {
			return false
		}
	}
	return true
}

// PrefixChange returns the start of a path that was taken off on the way to the destination, and the
// start that was put in its place.
func (d Destination) PrefixChange(path string) (removed, added string) {
	removed, added = path, d.Path
	for {
		i, j := strings.LastIndexByte(removed, '/'), strings.LastIndexByte(added, '/')
		if i < 0 || j < 0 || removed[i:] != added[j:] {
			return strings.TrimSuffix(removed, "/"), strings.TrimSuffix(added, "/")
		}
		removed, added = removed[:i], added[:j]
	}
}

// Reverse returns a path of the gateway that leads to the path theirs on the destination's server, if
// there is one. It prefers the form of asked, the path that led to the destination.
func (t *Table) Reverse(asked string, d Destination, theirs string) (string, bool) {
	removed, added := d.PrefixChange(asked)
	candidates := []string{removed + strings.TrimPrefix(theirs, added)}
	if m, listed := t.daemons.At(d.Server); listed {
		candidates = append(candidates, Prefix(m.Name)+strings.TrimPrefix(theirs, m.URL.EscapedPath()))
	}
	for _, ours := range candidates {
		if back, ok := t.Resolve(ours); ok && back.Path == theirs && SameServer(back.Server, d.Server) {
			return ours, true
		}
	}
	return "", false
}

func stripSegments(n int) filter {
	return func(path string) string {
		if parts := strings.SplitN(path, "/", n+2); len(parts) == n+2 {
			return "/" + parts[n+1]
		}
		return "/"
	}
}
