package httpcall_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/leader"
)

func TestTemporary(t *testing.T) {
	for status, want := range map[int]bool{301: false, 400: false, 404: false, 408: true, 429: true, 500: true, 501: true, 503: true} {
		if got := httpcall.Temporary(fmt.Errorf("post: %w", &httpcall.StatusError{Status: status})); got != want {
			t.Errorf("%d: got %v", status, got)
		}
	}
	if httpcall.Temporary(nil) || httpcall.Temporary(allow.ErrRefused) || !httpcall.Temporary(errors.New("connection refused")) {
		t.Error("want only a missing answer to be temporary")
	}
}

func TestRetryAfter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // whose clock starts at midnight on 1 January 2000
		for header, want := range map[string]time.Duration{
			"":                              0,
			"7":                             7 * time.Second,
			"-7":                            0,
			"soon":                          0,
			"99999999999999999999":          10 * time.Minute,
			"Sat, 01 Jan 2000 00:00:30 GMT": 30 * time.Second,
			"Fri, 31 Dec 1999 23:00:00 GMT": 0,
		} {
			if got := httpcall.RetryAfter(&httpcall.StatusError{Status: 503, Header: http.Header{"Retry-After": {header}}}); got != want {
				t.Errorf("%q: got %v, want %v", header, got, want)
			}
		}
	})
}

func TestTimeoutIsNamed(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	defer server.Close()
	client := httpcall.New(50 * time.Millisecond)
	for _, client := range []*httpcall.Client{client, client.WithoutRedirects()} {
		_, err := client.Do(t.Context(), http.MethodGet, server.URL, nil)
		if !errors.Is(err, context.DeadlineExceeded) || !strings.Contains(err.Error(), "the timeout is 50ms") {
			t.Errorf("got %v", err)
		}
	}
}

func TestLostLockStopsCalls(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the call was made") }))
	defer server.Close()
	lost := errors.New("lost")
	held := leader.WithCheck(t.Context(), func() error { return lost })
	if _, err := httpcall.New(time.Minute).Do(held, http.MethodDelete, server.URL, nil); !errors.Is(err, lost) {
		t.Errorf("got %v", err)
	}
}
