// Package httpcall makes a daemon's outgoing HTTP calls. Each has a deadline and a bounded answer,
// passes on the request ID, and keeps passwords out of its errors. A [Policy] says whom the calls trust,
// where they may go, and who gets the daemon's credentials. Start with [Policy.New], or with [New].
package httpcall

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/requestid"
	"github.com/ricstack/ricstack/pkg/stall"
)

// MaxAnswer is the size of the largest response body that is read.
const MaxAnswer = 64 << 20

const (
	connectTimeout  = 10 * time.Second
	maxConnsPerHost = 128
	maxRedirects    = 5
	maxQuoted       = 1000 // characters of an answer that go into an error
)

// A Client is safe for concurrent use.
type Client struct {
	// TokenFile, if set before the first call, names a file that holds a bearer token for the requests
	// that have no other credentials. It is read for each call, since whoever issues tokens renews it.
	TokenFile string

	http    *http.Client // without a timeout, which would count our own stalls
	timeout time.Duration
	policy  *Policy
}

// New returns a client whose calls, answer included, take at most timeout. It has no certificates or
// credentials; a daemon gets its clients from [Policy.New].
func New(timeout time.Duration) *Client { return new(Policy).New(timeout) }

// New returns a client that obeys the policy, and has connections of its own. Its calls, answer included,
// take at most timeout, not counting time for which this process was stalled.
func (p *Policy) New(timeout time.Duration) *Client {
	return &Client{policy: p, timeout: timeout, http: &http.Client{CheckRedirect: keepMethod, Transport: p.Guard(p.Transport())}}
}

// keepMethod stops net/http from turning a redirected write into a GET, whose 200 would pass for
// the write's success.
func keepMethod(req *http.Request, via []*http.Request) error {
	if req.Method != via[0].Method || len(via) > maxRedirects {
		return http.ErrUseLastResponse
	}
	return nil
}

// Policy returns the one that the client obeys.
func (c *Client) Policy() *Policy { return c.policy }

// Standard returns the client in the form that other libraries take. It does not bound answers, and its
// timeout is an ordinary one.
func (c *Client) Standard() *http.Client {
	standard := *c.http
	standard.Timeout = c.timeout
	return &standard
}

// Close releases idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// An Answer is a complete HTTP response.
type Answer struct {
	Status int
	Header http.Header
	Body   []byte
}

// A StatusError is an answer whose status is not 2xx.
type StatusError Answer

func (e *StatusError) Error() string {
	text := fmt.Sprintf("answered %d %s", e.Status, http.StatusText(e.Status))
	if body := bytes.TrimSpace(e.Body); len(body) > 0 {
		text += fmt.Sprintf(": %.*s", maxQuoted, bytes.ToValidUTF8(body, []byte("?")))
	}
	return text
}

// Status returns the status of the [*StatusError] in err's chain, or 0 if there was no such answer.
func Status(err error) int {
	if refused, ok := errors.AsType[*StatusError](err); ok {
		return refused.Status
	}
	return 0
}

// Do sends a request, with body as JSON unless it is nil. A user and password in the URL are sent
// as basic authentication. An answer that is not 2xx is returned, together with a [*StatusError].
func (c *Client) Do(ctx context.Context, method, target string, body []byte) (Answer, error) {
	req, err := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(body))
	if err != nil {
		return Answer{}, withoutURL(err)
	}
	if body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	return c.Send(req)
}

// Send is [Client.Do] for a request that needs other headers. Neither sends anything under the context of
// a lock that has been lost.
func (c *Client) Send(req *http.Request) (Answer, error) {
	if id := requestid.From(req.Context()); id != "" {
		req.Header.Set(requestid.Header, id)
	}
	if c.TokenFile != "" && req.URL.User == nil && req.Header.Get("Authorization") == "" {
		header, err := bearerFrom(c.TokenFile)
		if err != nil {
			return Answer{}, err
		}
		req.Header.Set("Authorization", header)
	}
	if c.timeout <= 0 {
		return c.exchange(req)
	}
	ctx, cancel := stall.WithTimeout(req.Context(), c.timeout)
	defer cancel()
	answer, err := c.exchange(req.WithContext(ctx))
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil && req.Context().Err() == nil {
		err = fmt.Errorf("%w (the timeout is %v)", err, c.timeout)
	}
	return answer, err
}

func (c *Client) exchange(req *http.Request) (Answer, error) {
	if err := leader.Check(req.Context()); err != nil {
		return Answer{}, err
	}
	resp, err := c.http.Do(req)
	if err != nil {
		return Answer{}, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(io.LimitReader(resp.Body, MaxAnswer+1))
	if err == nil && len(body) > MaxAnswer {
		err = fmt.Errorf("larger than the limit of %d MiB", MaxAnswer>>20)
	}
	if err != nil {
		return Answer{}, fmt.Errorf("read the answer to %s %s: %w", req.Method, req.URL.Redacted(), err)
	}
	answer := Answer{Status: resp.StatusCode, Header: resp.Header, Body: body}
	if resp.StatusCode/100 != 2 {
		return answer, (*StatusError)(&answer)
	}
	return answer, nil
}

// CheckURL returns an error unless text is an absolute http or https URL.
func CheckURL(text string) error {
	u, err := url.Parse(text)
	if err != nil {
		return withoutURL(err)
	}
	if u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return errors.New("want an absolute http or https URL")
	}
	return nil
}

// withoutURL strips the URL that a parse error quotes, since it may hold a password.
func withoutURL(err error) error {
	if quoted, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("not a URL: %w", quoted.Err)
	}
	return err
}

// Redact returns a URL in a form that is fit for logs.
func Redact(text string) string {
	u, err := url.Parse(text)
	if err != nil {
		return "(not a URL)"
	}
	return u.Redacted()
}

// Segment escapes text so that it stays one segment of a URL's path.
func Segment(text string) string {
	if text == "." || text == ".." {
		return strings.Repeat("%2E", len(text))
	}
	return url.PathEscape(text)
}
