package routes

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A File is what the gateway takes from Spring Cloud Gateway's application.yaml.
type File struct {
	Routes []Route
	// Ignored tells of the settings that would change what the original does, and have no effect here.
	Ignored []string
}

// sections are where the settings are; Spring Cloud 2025 moved them.
var sections = []string{"spring.cloud.gateway", "spring.cloud.gateway.server.webflux"}

var ignored = []struct{ key, instead string }{
	{"httpclient.ssl.useInsecureTrustManager", "certificates are verified; see TLS_CA_FILE and TLS_INSECURE_SKIP_VERIFY"},
	{"httpclient.response-timeout", "see RESPONSE_TIMEOUT"},
	{"globalcors", "see BROWSER_ORIGINS"},
}

// Parse reads a route file. lookupEnv gives the values of ${NAME} in a route's uri.
func Parse(text []byte, lookupEnv func(string) (string, bool)) (f File, _ error) {
	doc, err := yamldoc.Parse(text)
	if err != nil {
		return f, err
	}
	at := slices.IndexFunc(sections, func(section string) bool { return lookup(doc, section+".routes") != nil })
	if at < 0 {
		return f, errors.New("spring.cloud.gateway.routes is missing")
	}
	setting := func(key string) *yamldoc.Node { return lookup(doc, sections[at]+"."+key) }
	for _, s := range ignored {
		if n := setting(s.key); n != nil && n.Scalar() != "false" {
			f.Ignored = append(f.Ignored, fmt.Sprintf("line %d: %s has no effect: %s", n.Line, s.key, s.instead))
		}
	}
	common, err := parseFilters(setting("default-filters"))
	if err != nil {
		return f, err
	}
	entries, err := items(setting("routes"), "routes")
	if err != nil {
		return f, err
	}
	for i, entry := range entries {
		r := Route{id: entry.Get("id").Scalar()}
		if r.id == "" {
			r.id = fmt.Sprint("route ", i+1)
		}
		if err := r.parse(entry, lookupEnv); err != nil {
			return f, fmt.Errorf("%s: %w", r.id, err)
		}
		r.filters = slices.Concat(common, r.filters)
		f.Routes = append(f.Routes, r)
	}
	slices.SortStableFunc(f.Routes, func(a, b Route) int { return cmp.Compare(a.order, b.order) })
	return f, nil
}

// lookup finds a dotted key as Spring does: any part of it may be written as one key with dots, and
// neither case nor dashes matter.
func lookup(n *yamldoc.Node, key string) *yamldoc.Node {
	key = relaxed(key)
	for _, m := range n.Entries() {
		name := relaxed(m.Key)
		if name == key {
			return m.Value
		}
		if rest, inside := strings.CutPrefix(key, name+"."); inside {
			if found := lookup(m.Value, rest); found != nil {
				return found
			}
		}
	}
	return nil
}

var withoutDashes = strings.NewReplacer("-", "", "_", "")

func relaxed(key string) string { return strings.ToLower(withoutDashes.Replace(key)) }

func items(n *yamldoc.Node, what string) ([]*yamldoc.Node, error) {
	if !n.Is(yamldoc.List) && !n.Is(yamldoc.Null) {
		return nil, n.Errorf("%s must be a list, not %v", what, n.Kind)
	}
	return n.Elements(), nil
}

func (r *Route) parse(entry *yamldoc.Node, lookupEnv func(string) (string, bool)) (err error) {
	for _, m := range entry.Entries() {
		if !slices.Contains([]string{"id", "uri", "order", "predicates", "filters", "metadata"}, m.Key) {
			return m.Value.Errorf("a route has id, uri, order, predicates and filters, but no %q", m.Key)
		}
	}
	uri := entry.Get("uri")
	if uri.Scalar() == "" {
		return entry.Errorf("the route has no uri")
	}
	address, err := expand(strings.TrimSpace(uri.Scalar()), lookupEnv)
	if err != nil {
		return uri.Errorf("uri: %v", err)
	}
	r.server, err = parseServerURL(webSocketScheme.ReplaceAllString(address, "http$1://"))
	if err != nil {
		return uri.Errorf("uri: %v", err)
	}
	r.server.Path, r.server.RawPath = "", "" // Spring ignores it too
	if order := entry.Get("order"); order != nil {
		if r.order, err = strconv.Atoi(order.Scalar()); err != nil {
			return order.Errorf("order must be a whole number")
		}
	}
	if r.predicates, err = parsePredicates(entry.Get("predicates")); err != nil {
		return err
	}
	if len(r.predicates) == 0 {
		return entry.Errorf("the route has no predicates; Path=/** takes every request")
	}
	r.filters, err = parseFilters(entry.Get("filters"))
	return err
}

var (
	webSocketScheme = regexp.MustCompile(`^ws(s?)://`)
	placeholder     = regexp.MustCompile(`\$\{[^{}]*\}`)
)

// expand fills in ${NAME} and ${NAME:default}.
func expand(text string, lookupEnv func(string) (string, bool)) (_ string, err error) {
	text = placeholder.ReplaceAllStringFunc(text, func(found string) string {
		name, fallback, optional := strings.Cut(found[2:len(found)-1], ":")
		value, set := lookupEnv(name)
		if !set && !optional {
			err = fmt.Errorf("the variable %s is not set", name)
		}
		if !set {
			return fallback
		}
		return value
	})
	return text, err
}
