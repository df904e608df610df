package daemontest

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A Client calls one daemon on behalf of a test. Do, Get, Put, Post and Delete may be used from any
// goroutine; a call that gets no answer has status 0 and the error as its body.
type Client struct {
	URL string

	t      testing.TB
	http   *httpcall.Client
	header http.Header
}

// NewClient returns a client for the daemon at baseURL.
func NewClient(t testing.TB, baseURL string) *Client {
	c := &Client{URL: baseURL, t: t, header: http.Header{}, http: httpcall.New(2 * await.Timeout)}
	t.Cleanup(c.http.Close)
	return c
}

// WithHeader returns a client that also sends this header.
func (c *Client) WithHeader(name, value string) *Client {
	with := *c
	with.header = c.header.Clone()
	with.header.Set(name, value)
	return &with
}

// WithTLS returns a client with these certificates alone, and with new connections.
func (c *Client) WithTLS(certificates httpcall.TLS) *Client {
	c.t.Helper()
	calls, err := new(httpcall.Policy).WithTLS(certificates)
	if err != nil {
		c.t.Fatal(err)
	}
	with := *c
	with.http = calls.New(2 * await.Timeout)
	c.t.Cleanup(with.http.Close)
	return &with
}

// Get sends a GET.
func (c *Client) Get(path string) Reply { return c.Do(http.MethodGet, path, "") }

// Put sends a PUT.
func (c *Client) Put(path, body string) Reply { return c.Do(http.MethodPut, path, body) }

// Post sends a POST.
func (c *Client) Post(path, body string) Reply { return c.Do(http.MethodPost, path, body) }

// Delete sends a DELETE.
func (c *Client) Delete(path string) Reply { return c.Do(http.MethodDelete, path, "") }

// Do sends a request, with body as JSON unless it is empty.
func (c *Client) Do(method, path, body string) Reply {
	var answer httpcall.Answer
	req, err := http.NewRequestWithContext(context.Background(), method, c.URL+path, strings.NewReader(body))
	if err == nil {
		req.Header = c.header.Clone()
		if body != "" && req.Header.Get("Content-Type") == "" {
			req.Header.Set("Content-Type", "application/json")
		}
		answer, err = c.http.Send(req)
	}
	reply := Reply{Status: answer.Status, Header: answer.Header, Body: string(answer.Body), t: c.t, request: method + " " + path}
	if answer.Status == 0 {
		reply.Body = err.Error()
	}
	return reply
}

// AwaitReady waits until /readyz answers 200.
func (c *Client) AwaitReady() {
	c.t.Helper()
	c.Await("/readyz", http.StatusOK)
}

// Await repeats a GET until it gives the status and a body that contains every part.
func (c *Client) Await(path string, status int, parts ...string) Reply {
	c.t.Helper()
	var reply Reply
	await.NoError(c.t, func() error {
		reply = c.Get(path)
		return reply.check(status, parts)
	})
	return reply
}

// Metric returns the value of one series, given as /metrics prints it, or 0 if there is none.
func (c *Client) Metric(series string) float64 {
	c.t.Helper()
	for line := range strings.Lines(c.Get("/metrics").Want(http.StatusOK).Body) {
		if text, ok := strings.CutPrefix(line, series+" "); ok {
			value, _ := strconv.ParseFloat(strings.TrimSpace(text), 64)
			return value
		}
	}
	return 0
}

// AwaitDropped waits until the daemon has counted exactly n drops for the part and reason.
func (c *Client) AwaitDropped(part, reason string, n int) {
	c.t.Helper()
	await.Equal(c.t, float64(n), func() float64 {
		return c.Metric(fmt.Sprintf("ricstack_dropped_total{part=%q,reason=%q}", part, reason))
	})
}

// A Reply is a daemon's answer. Its methods end the test if the answer is not as wanted.
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t       testing.TB
	request string
}

// Want requires the status, and a body that contains every part.
func (r Reply) Want(status int, parts ...string) Reply {
	r.t.Helper()
	if err := r.check(status, parts); err != nil {
		r.t.Fatal(err)
	}
	return r
}

// WantText requires the status and exactly this body.
func (r Reply) WantText(status int, body string) Reply {
	r.t.Helper()
	r.Want(status)
	if r.Body != body {
		r.t.Fatalf("%s: got body %.500q, want %.500q", r.request, r.Body, body)
	}
	return r
}

// WantJSON requires the status and this JSON value. Numbers must be written alike.
func (r Reply) WantJSON(status int, body string) Reply {
	r.t.Helper()
	var got, want any
	r.Want(status).Decode(&got)
	if err := jsondoc.Decode([]byte(body), &want); err != nil {
		r.t.Fatalf("the wanted body: %v", err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		r.t.Fatalf("%s (-want +got):\n%s", r.request, diff)
	}
	return r
}

// Decode stores the JSON body in v.
func (r Reply) Decode(v any) {
	r.t.Helper()
	if err := jsondoc.Decode([]byte(r.Body), v); err != nil {
		r.t.Fatalf("%s: %v in %.500q", r.request, err, r.Body)
	}
}

func (r Reply) check(status int, parts []string) error {
	ok := r.Status == status
	for _, part := range parts {
		ok = ok && strings.Contains(r.Body, part)
	}
	if !ok {
		return fmt.Errorf("%s: got %d %.1000s; want %d with %q", r.request, r.Status, r.Body, status, parts)
	}
	return nil
}
