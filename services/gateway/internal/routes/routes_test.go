package routes

import (
	"strings"
	"testing"
)

func lookupEnv(name string) (string, bool) { return "from-env", name == "SET" }

// resolve returns "SERVER PATH", or "" if the file has no route for the path.
func resolve(t *testing.T, file, path string) string {
	t.Helper()
	f, err := Parse([]byte(file), lookupEnv)
	if err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	table := NewTable(nil, nil)
	table.Use(f.Routes)
	if d, found := table.Resolve(path); found {
		return d.Server.String() + " " + d.Path
	}
	return ""
}

func oneRoute(members string) string {
	return "spring:\n cloud.gateway:\n  routes:\n  - id: r\n    uri: http://s\n    " + members
}

func TestPathPatterns(t *testing.T) {
	for patterns, c := range map[string]struct{ fit, unfit string }{
		"/a/**":             {"/a /a/ /a/b/c /%61/b", "/ /ab /A /a%2Fb /b/a"},
		"/a/**, /b":         {"/a/x /b /b/", "/b/x /b//"},
		"/b,false":          {"/b", "/b/"},
		"/**":               {"/ /a/b", ""},
		"/a/*/c":            {"/a/b/c /a/x%2Fy/c /a/%0A/c", "/a/c /a/b/b/c"},
		"/t?st/*.json":      {"/test/a.json /t%C3%A4st/.json", "/tst/a.json /test/aXjson"},
		"/{id}/v{n:[0-9]+}": {"/x/v12", "//v1 /x/v /x/v1a"},
		"/{n:a{2}|b}":       {"/aa /b", "/a /aab"},
		"/a/{*rest}":        {"/a /a/b/c", "/b"},
	} {
		file := oneRoute("predicates: ['Path=" + patterns + "']")
		for path := range strings.FieldsSeq(c.fit + " " + c.unfit) {
			if fits := resolve(t, file, path) == "http://s "+path; fits != strings.Contains(" "+c.fit+" ", " "+path+" ") {
				t.Errorf("%s on %s: got %v", patterns, path, fits)
			}
		}
	}
}

func TestFilters(t *testing.T) {
	for filters, want := range map[string]string{
		`StripPrefix`:                              "/b%2Fc/d/",
		`StripPrefix=2`:                            "/d/",
		`StripPrefix=9`:                            "/",
		`StripPrefix=1, PrefixPath=/v1`:            "/v1/b%2Fc/d/",
		`'RewritePath=/a/?(?<rest>.*), /$\{rest}'`: "/b%2Fc/d/",
		`'RewritePath=/(a)/, $1x/'`:                "/ax/b%2Fc/d/",
		`{name: RewritePath, args: {replacement: /z, regexp: '/[ad]{1,2}'}}`: "/z/b%2Fc/z/",
		`{name: StripPrefix, args: {parts: 2}}`:                              "/d/",
	} {
		if got := resolve(t, oneRoute("predicates: [Path=/**]\n    filters: ["+filters+"]"), "/a/b%2Fc/d/"); got != "http://s "+want {
			t.Errorf("%s: got %q, want %q", filters, got, want)
		}
	}
}

const manyForms = `
spring.cloud.gateway.server.webflux:
  httpclient.ssl.use-insecure-trust-manager: true
  defaultFilters: [PrefixPath=/all]
  routes:
    - {uri: "wss://${SET}:${UNSET:8443}/ignored", predicates: [{name: Path, args: {patterns: [/a/**, /b/**]}}]}
    - {uri: "http://first", order: -1, predicates: [Path=/a/**, {name: Path, args: {pattern: /*/x}}]}
`

func TestParseForms(t *testing.T) {
	for path, want := range map[string]string{"/a/x": "http://first /all/a/x", "/a/y": "https://from-env:8443 /all/a/y", "/b/x": "https://from-env:8443 /all/b/x", "/c/x": ""} {
		if got := resolve(t, manyForms, path); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
	if f, _ := Parse([]byte(manyForms), lookupEnv); len(f.Ignored) != 1 || !strings.Contains(f.Ignored[0], "TLS_INSECURE_SKIP_VERIFY") {
		t.Errorf("got %q", f.Ignored)
	}
}

func TestParseErrors(t *testing.T) {
	const all = "predicates: [Path=/**]\n    "
	for file, cause := range map[string]string{
		"routes: []":                                       "spring.cloud.gateway.routes is missing",
		"spring.cloud.gateway.routes: {}":                  "routes must be a list",
		"spring.cloud.gateway.routes: [{id: r}]":           "has no uri",
		"spring.cloud.gateway.routes: [{uri: 'lb://a'}]":   "want an absolute http",
		"spring.cloud.gateway.routes: [{uri: '${UNSET}'}]": "UNSET is not set",
		oneRoute(""):                                         "no predicates",
		oneRoute("predicate: [Path=/a]"):                     `no "predicate"`,
		oneRoute("predicates: [Path=/a/**, /b/**]"):          `predicate "/b/**" is not supported`,
		oneRoute("predicates: [Method=GET]"):                 `line 6`,
		oneRoute("predicates: [Path=]"):                      "needs a pattern",
		oneRoute("predicates: [Path=/**/a]"):                 "nothing may follow **",
		oneRoute("predicates: ['Path=/{a']"):                 "braces",
		oneRoute(all + "order: soon"):                        "whole number",
		oneRoute(all + "filters: [Retry=3]"):                 `filter "Retry" is not supported`,
		oneRoute(all + "filters: [StripPrefix=-1]"):          "a number of segments",
		oneRoute(all + "filters: ['PrefixPath=/{a}']"):       "plain path",
		oneRoute(all + "filters: ['RewritePath=(?=a),/']"):   "RewritePath: error parsing",
		oneRoute(all + "filters: ['RewritePath=/a,/${b}']"):  "no group ${b}",
		oneRoute(all + "filters: ['RewritePath=/a,/b?c=d']"): "must be a path",
	} {
		if _, err := Parse([]byte(file), lookupEnv); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s\ngot %v, want %q", file, err, cause)
		}
	}
}

func FuzzRouteFile(f *testing.F) {
	f.Add(manyForms, "/a/x")
	f.Add(oneRoute("predicates: ['Path=/{n:a{2}|b}/*.x/**']\n    filters: [StripPrefix=1, 'RewritePath=/(.*),$1']"), "/b/%2F.x/")
	f.Fuzz(func(t *testing.T, file, path string) {
		parsed, _ := Parse([]byte(file), lookupEnv)
		table := NewTable(nil, nil)
		table.Use(parsed.Routes)
		if d, found := table.Resolve("/" + path); found {
			if removed, added := d.PrefixChange("/" + path); !strings.HasPrefix(d.Path, "/") || !strings.HasPrefix(d.Path, added) || !strings.HasPrefix("/"+path, removed) {
				t.Errorf("/%s leads to %q, with %q for %q", path, d.Path, added, removed)
			}
		}
	})
}
