package webhook

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

func TestPostOutcomes(t *testing.T) {
	var connections, taken atomic.Int32
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/", http.StatusTemporaryRedirect)
			return
		case "/found":
			http.Redirect(w, r, "/", http.StatusFound)
			return
		case "/private":
			if _, password, _ := r.BasicAuth(); password != "secret" {
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
		case "/busy":
			w.Header().Set("Retry-After", "7")
			http.Error(w, "later", http.StatusTooManyRequests)
			return
		}
		if body, _ := io.ReadAll(r.Body); string(body) == "message" {
			taken.Add(1)
		}
		switch r.URL.Path {
		case "/closes":
			w.Header().Set("Connection", "close")
		case "/hints":
			w.WriteHeader(http.StatusEarlyHints)
		case "/chunks":
			_, _ = w.Write(make([]byte, 10_000))
		case "/talks":
			_, _ = w.Write(make([]byte, 2<<20))
		}
	}))
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
		}
	}
	server.Start()
	defer server.Close()

	for _, c := range []struct {
		target             string
		want               error
		connections, taken int32 // for three calls
	}{
		{server.URL, nil, 1, 3},
		{server.URL + "/closes", nil, 3, 3},
		{server.URL + "/hints", nil, 1, 3},
		{server.URL + "/chunks", nil, 1, 3},
		{server.URL + "/talks", nil, 1, 3},
		{server.URL + "/moved", nil, 1, 3},
		{server.URL + "/found", relay.ErrRefused, 1, 0},
		{server.URL + "/private", relay.ErrRefused, 1, 0},
		{strings.Replace(server.URL, "//", "//user:secret@", 1) + "/private", nil, 1, 3},
	} {
		p := New(await.Timeout, new(httpcall.Policy))
		for range 3 {
			if _, err := p.Post(t.Context(), c.target, []byte("message"), false); !errors.Is(err, c.want) {
				t.Errorf("%s: got %v, want %v", c.target, err, c.want)
			}
		}
		p.Close()
		if opened, n := connections.Swap(0), taken.Swap(0); opened != c.connections || n != c.taken {
			t.Errorf("%s: %d messages on %d connections, want %d on %d", c.target, n, opened, c.taken, c.connections)
		}
	}

	p := New(await.Timeout, new(httpcall.Policy))
	defer p.Close()
	retryAfter, err := p.Post(t.Context(), server.URL+"/busy", []byte("message"), false)
	if retryAfter != 7*time.Second || err == nil || errors.Is(err, relay.ErrRefused) {
		t.Errorf("from a busy consumer: got %v and %v", retryAfter, err)
	}
	server.Close()
	_, err = p.Post(t.Context(), server.URL+"?token=secret", []byte("message"), false)
	if err == nil || errors.Is(err, relay.ErrRefused) || strings.Contains(err.Error(), "secret") {
		t.Errorf("from a consumer that is down: got %v", err)
	}
}
