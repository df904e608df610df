package console

import (
	"compress/gzip"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

var built = fstest.MapFS{
	"dist/app/index.html":      {Data: []byte("the page")},
	"dist/app/assets/a-123.js": {Data: []byte("the script")},
}

type getter func(path string, header ...string) *httptest.ResponseRecorder

func start(t *testing.T, opts Options, files fs.FS) getter {
	s := httpapi.NewServer(httpapi.Options{Log: logrus.New()})
	if err := register(s, opts, files); err != nil {
		t.Fatal(err)
	}
	return func(path string, header ...string) *httptest.ResponseRecorder {
		r, w := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
		if len(header) > 0 {
			r.Header.Set(header[0], header[1])
		}
		s.ServeHTTP(w, r)
		return w
	}
}

// want checks the status, and that the parts are in the headers or the body.
func want(t *testing.T, w *httptest.ResponseRecorder, status int, parts ...string) {
	t.Helper()
	var reply strings.Builder
	_ = w.Header().Write(&reply)
	reply.Write(w.Body.Bytes())
	for _, part := range append(parts, "") {
		if w.Code != status || !strings.Contains(reply.String(), part) {
			t.Fatalf("want %d with %q, got %d\n%s", status, part, w.Code, reply.String())
		}
	}
}

func TestFilesAndDeepLinks(t *testing.T) {
	get := start(t, Options{}, built)
	want(t, get("/"), 302, "Location: /console/")
	want(t, get("/console"), 302, "Location: /console/")
	for _, path := range []string{"/console/", "/console/policies?policy=a.b/c"} {
		want(t, get(path), 200, "the page", "text/html", "Cache-Control: no-cache", "script-src 'self';", "connect-src 'self';", "frame-ancestors 'none'")
	}
	want(t, get("/console/", "If-None-Match", get("/console/").Header().Get("ETag")), 304)
	want(t, get("/console/assets/a-123.js"), 200, "the script", "text/javascript", "immutable")
	for _, path := range []string{"assets/a-old.js", "assets/", "../missing.html", "%2e%2e%2fmissing.html"} {
		want(t, get("/console/"+path), 404)
	}
	want(t, get("/console/config.json"), 200, "application/json", `{"auth":{"basic":false,"oidc":null}}`)
}

func TestCompression(t *testing.T) {
	get := start(t, Options{}, built)
	want(t, get("/console/", "Accept-Encoding", "gzip;q=0, br"), 200, "the page")
	reply := get("/console/", "Accept-Encoding", "br, gzip;q=0.5")
	want(t, reply, 200, "Content-Encoding: gzip", "Vary: Accept-Encoding")
	r, err := gzip.NewReader(reply.Body)
	if err != nil {
		t.Fatal(err)
	}
	if text, err := io.ReadAll(r); string(text) != "the page" || err != nil {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestConsoleWithoutBuild(t *testing.T) {
	page, err := dist.ReadFile("dist/missing.html")
	if err != nil {
		t.Fatal(err)
	}
	get := start(t, Options{}, fstest.MapFS{"dist/missing.html": {Data: page}})
	want(t, get("/console/policies"), 200, "text/html", "npm", "make build")
}

func TestSignInSettings(t *testing.T) {
	opts := Options{Settings: Defaults, Basic: true, Issuer: "https://id.example:8443/realms/ran"}
	opts.Origins = "https://tokens.example/"
	want(t, start(t, opts, built)("/console/config.json"), 200, "connect-src 'self' https://id.example:8443 https://tokens.example;",
		`{"auth":{"basic":true,"oidc":{"client_id":"ricstack-console","issuer":"https://id.example:8443/realms/ran","scope":"openid profile"}}}`)

	for _, bad := range []string{"*", "tokens.example", "https://a;script-src", "https://*.example"} {
		opts.Origins = bad
		if _, err := opts.policy(); err == nil || !strings.Contains(err.Error(), bad) {
			t.Errorf("%s: got %v", bad, err)
		}
	}
}
