package daemontest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
)

// A Sink is a server on loopback that takes a daemon's callbacks and answers 200.
type Sink struct {
	URL string

	t     testing.TB
	calls chan Call
}

// A Call is one request that a [Sink] got.
type Call struct {
	Method, Target string // the target is the escaped path with the query
	Header         http.Header
	Body           string
}

// NewSink starts a sink that lasts as long as the test.
func NewSink(t testing.TB) *Sink {
	s := &Sink{t: t, calls: make(chan Call, 10_000)}
	s.URL = Serve(t, func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		s.calls <- Call{r.Method, r.RequestURI, r.Header, string(body)}
	})
	return s
}

// Next waits for the next call.
func (s *Sink) Next() Call {
	s.t.Helper()
	return await.Receive(s.t, s.calls)
}

// WantPost requires the next call to be a POST of exactly this body.
func (s *Sink) WantPost(body string) {
	s.t.Helper()
	if c := s.Next(); c.Method != http.MethodPost || c.Body != body {
		s.t.Fatalf("got %s %s %s, want a POST of %s", c.Method, c.Target, c.Body, body)
	}
}

// Serve runs a handler on loopback for as long as the test lasts, and returns its URL.
func Serve(t testing.TB, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return server.URL
}

// Hang is a handler that does not answer until the caller gives up.
func Hang(_ http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body) // only then does the server watch for the caller leaving
	<-r.Context().Done()
}
