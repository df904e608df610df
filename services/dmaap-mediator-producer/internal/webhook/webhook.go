// Package webhook posts messages to consumers. It implements relay.Poster.
package webhook

import (
	"bytes"
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

// A Poster serves one job, so that a job whose calls hang takes no connections from another.
type Poster struct {
	direct     direct
	client     *httpcall.Client // for HTTPS, proxies, passwords in the URL and redirects
	redirected atomic.Bool
}

// New returns a poster whose calls take at most timeout.
func New(timeout time.Duration, calls *httpcall.Policy) *Poster {
	return &Poster{direct: direct{timeout: timeout, dialer: calls.Dialer(timeout)}, client: calls.New(timeout)}
}

func (p *Poster) Close() {
	p.direct.close()
	p.client.Close()
}

func (p *Poster) Post(ctx context.Context, target string, body []byte, list bool) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(body))
	if err != nil {
		return fault.New(relay.ErrRefused, "the target is not a URL")
	}
	contentType := "text/plain"
	if list {
		contentType = "application/json"
	}
	req.Header.Set("Content-Type", contentType)

	if proxy, _ := http.ProxyFromEnvironment(req); proxy != nil || req.URL.Scheme != "http" || req.URL.User != nil || p.redirected.Load() {
		answer, err := p.client.Send(req)
		return outcome(answer.Status, err)
	}
	if req, err = p.client.Policy().Prepare(req); err != nil {
		return outcome(0, err)
	}
	status, err := p.direct.call(req)
	if status == http.StatusTemporaryRedirect || status == http.StatusPermanentRedirect {
		p.redirected.Store(true)
		return p.Post(ctx, target, body, list)
	}
	return outcome(status, err)
}

func outcome(status int, err error) error {
	switch {
	case status/100 == 2:
		return nil
	case status >= 500, status == http.StatusTooManyRequests, status == http.StatusRequestTimeout:
		return fault.New(relay.ErrBusy, "the consumer answered %d", status)
	case status != 0:
		return fault.New(relay.ErrRefused, "the consumer answered %d", status)
	case errors.Is(err, allow.ErrRefused):
		return fault.New(relay.ErrRefused, "%v", withoutURL(err))
	case isTimeout(err):
		return relay.ErrTimeout
	}
	return withoutURL(err)
}

// withoutURL leaves out the target, whose query may hold a secret.
func withoutURL(err error) error {
	if quoted, ok := errors.AsType[*url.Error](err); ok {
		return quoted.Err
	}
	return err
}

func isTimeout(err error) bool {
	failure, ok := errors.AsType[net.Error](err)
	return ok && failure.Timeout()
}
