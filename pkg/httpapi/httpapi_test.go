package httpapi_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

var errKnown = errors.New("no such <thing>")

func newServer() (*httpapi.Server, *httpapi.API) {
	log, _ := test.NewNullLogger()
	s := httpapi.NewServer(httpapi.Options{Log: log})
	api := s.API("/v2", httpapi.Style{Write: httpapi.Problem, Status: func(err error) int {
		if errors.Is(err, errKnown) {
			return http.StatusNotFound
		}
		return 0
	}})
	return s, api
}

func serve(s http.Handler, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	s.ServeHTTP(w, r)
	return w
}

func TestReplies(t *testing.T) {
	s, api := newServer()
	api.GET("/echo/:id", func(c *gin.Context) error { return httpapi.WriteText(c, 200, c.Param("id")) })
	api.GET("/known", func(*gin.Context) error { return errKnown })
	api.GET("/private", func(*gin.Context) error { return errors.New("secret") })
	api.GET("/panic", func(*gin.Context) error { panic("secret") })
	api.GET("/query", func(c *gin.Context) error {
		q, err := httpapi.Query(c)
		if err != nil {
			return err
		}
		return httpapi.WriteText(c, 200, q.Get("q"))
	})
	s.ServeSwagger("demo", "swagger: '2.0'")

	for _, tc := range []struct {
		method, target string
		status         int
		body           string
	}{
		{"GET", "/v2/echo/a%2Fb+c%20%2525", 200, "a/b+c %25"},
		{"GET", "/v2/query?q=a;b", 200, "a;b"},
		{"GET", "/v2/query?q=100%", 400, "the query cannot be read"},
		{"GET", "/v2/known", 404, `{"title":"Not Found","status":404,"detail":"no such <thing>"}`},
		{"GET", "/v2/private", 500, "internal error"},
		{"GET", "/v2/panic", 500, "internal error"},
		{"GET", "/v2/absent", 404, `"detail":"there is no route GET /v2/absent"`},
		{"POST", "/v2/known", 405, `"status":405`},
		{"GET", "/swagger/index.html", 200, "<title>demo</title>"},
		{"GET", "/swagger/swagger-ui-bundle.js", 200, "SwaggerUIBundle"},
		{"GET", "/swagger/doc.json", 200, `{"swagger":"2.0"}`},
	} {
		w := serve(s, httptest.NewRequest(tc.method, tc.target, nil))
		if body := w.Body.String(); w.Code != tc.status || !strings.Contains(body, tc.body) || w.Code == 500 && strings.Contains(body, "secret") {
			t.Errorf("%s %s: got %d %.200s", tc.method, tc.target, w.Code, body)
		}
	}
}

func TestRequestID(t *testing.T) {
	s, _ := newServer()
	for sent, kept := range map[string]bool{"abc-1": true, "": false, "a\tb": false, strings.Repeat("x", 200): false} {
		r := httptest.NewRequest("GET", "/", nil)
		r.Header.Set("X-Request-ID", sent)
		if got := serve(s, r).Header().Get("X-Request-ID"); got == "" || (got == sent) != kept {
			t.Errorf("sent %q, got %q", sent, got)
		}
	}
}

func TestBodies(t *testing.T) {
	s, api := newServer()
	api.PUT("/object", func(c *gin.Context) error {
		body, err := httpapi.ReadObject(c)
		if err != nil {
			return err
		}
		return httpapi.WriteRawJSON(c, 200, body)
	})
	zip := func(text string) string {
		var buf bytes.Buffer
		w := gzip.NewWriter(&buf)
		_, _ = io.WriteString(w, text)
		_ = w.Close()
		return buf.String()
	}
	largest := "{}" + strings.Repeat(" ", httpapi.MaxBody-2)
	for name, tc := range map[string]struct {
		body, encoding string
		status         int
		want           string
	}{
		"UTF-16":              {"\xff\xfe{\x00}\x00", "", 200, "{}"},
		"at the limit":        {largest, "", 200, largest},
		"past the limit":      {largest + " ", "", 413, "limit of 4 MiB"},
		"gzip":                {zip(`{"a":1}`), "gzip", 200, `{"a":1}`},
		"gzip past the limit": {zip(largest + " "), "gzip", 413, "limit of 4 MiB"},
		"not gzip":            {"{} and some more text", "gzip", 400, "gzip: invalid header"},
		"other encoding":      {"{}", "br", 415, "not supported"},
		"array":               {"[]", "", 400, "want a JSON object"},
		"empty":               {"", "", 400, "got nothing"},
	} {
		// The wrapper hides the length, as a chunked request does.
		r := httptest.NewRequest("PUT", "/v2/object", io.MultiReader(strings.NewReader(tc.body)))
		r.Header.Set("Content-Encoding", tc.encoding)
		if w := serve(s, r); w.Code != tc.status || !strings.Contains(w.Body.String(), tc.want) {
			t.Errorf("%s: got %d %.200s", name, w.Code, w.Body)
		}
	}
}

func TestOverloadGets429ButProbesAnswer(t *testing.T) {
	s, api := newServer()
	var entered, done sync.WaitGroup
	release := make(chan struct{})
	api.GET("/slow", func(*gin.Context) error { entered.Done(); <-release; return nil })
	api.Probe("/health", func(*gin.Context) error { return nil })
	entered.Add(httpapi.MaxInFlight)
	for range httpapi.MaxInFlight {
		done.Go(func() { serve(s, httptest.NewRequest("GET", "/v2/slow", nil)) })
	}
	entered.Wait()
	for path, want := range map[string]int{"/v2/slow": 429, "/v2/health": 200} {
		if got := serve(s, httptest.NewRequest("GET", path, nil)).Code; got != want {
			t.Errorf("%s: got %d, want %d", path, got, want)
		}
	}
	close(release)
	done.Wait()
}

func TestStyleDefaultsToProblems(t *testing.T) {
	s, _ := newServer()
	s.API("/plain", httpapi.Style{}).GET("/gone", func(*gin.Context) error { return httpapi.Errorf(http.StatusGone, "gone") })
	w := serve(s, httptest.NewRequest(http.MethodGet, "/plain/gone", nil))
	if w.Code != http.StatusGone || w.Header().Get("Content-Type") != "application/problem+json" {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
}
