// Package webhook posts messages to consumers. It implements relay.Poster.
package webhook

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

// A Poster serves one job, so that a job whose calls hang takes no connections from another.
type Poster struct{ client *httpcall.Client }

// New returns a poster whose calls take at most timeout.
func New(timeout time.Duration, calls *httpcall.Policy) *Poster { return &Poster{calls.New(timeout)} }

func (p *Poster) Close() { p.client.Close() }

func (p *Poster) Post(ctx context.Context, target string, body []byte, list bool) (retryAfter time.Duration, _ error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(body))
	if err != nil {
		return 0, fault.New(relay.ErrRefused, "the target is not a URL")
	}
	contentType := "text/plain"
	if list {
		contentType = "application/json"
	}
	req.Header.Set("Content-Type", contentType)

	_, err = p.client.Send(req)
	switch {
	case err == nil:
		return 0, nil
	case httpcall.Temporary(err):
		return httpcall.RetryAfter(err), errors.New(describe(err, req.URL))
	}
	return 0, fault.New(relay.ErrRefused, "%s", describe(err, req.URL))
}

// describe leaves out the target, whose query may hold a secret.
func describe(err error, target *url.URL) string {
	if httpcall.Status(err) != 0 {
		return fmt.Sprint("the consumer ", err)
	}
	text := err.Error()
	if quoted, ok := errors.AsType[*url.Error](err); ok {
		text = strings.Replace(text, quoted.Error(), quoted.Err.Error(), 1)
	}
	return strings.ReplaceAll(text, target.Redacted(), "the target")
}
