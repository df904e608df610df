// Package requests makes the requests of HTTP elements.
package requests

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/clamp-participant-http/internal/plan"
)

const defaultTimeout = 20 * time.Second

// A Handler makes an element's requests on its way from UNINITIALISED to PASSIVE.
type Handler struct {
	Client *httpcall.Client
}

// Change makes no request unless all of them are well-formed, and stops at the first that fails.
func (h Handler) Change(ctx context.Context, e *participant.Element) error {
	if e.From != clamp.Uninitialised {
		return nil
	}
	var properties json.RawMessage
	if err := e.Decode(&properties); err != nil {
		return err
	}
	requests, err := plan.Read(properties)
	if err != nil {
		return fmt.Errorf("the properties of %s: %w", e.Definition, err)
	}
	timeout := e.Timeout(defaultTimeout)
	for i, r := range requests {
		// The place names a request, since templates give several the same id.
		if err := e.Once(ctx, strconv.Itoa(i), func() error { return h.send(ctx, r, timeout) }); err != nil {
			return fmt.Errorf("%s (%s %s): %w", r.Name, r.Method, r.Path, err)
		}
	}
	return nil
}

// send repeats a request while the server is down or busy, for as long as the timeout allows.
func (h Handler) send(ctx context.Context, r plan.Request, timeout time.Duration) error {
	ctx, cancel := stall.WithTimeout(ctx, timeout)
	defer cancel()
	err := httpcall.Retry(ctx, func(err error) bool { return mayRepeat(r.Method, err) }, func() error { return h.sendOnce(ctx, r) })
	if ctx.Err() != nil && errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no answer within %v", timeout)
	}
	if quoted, ok := errors.AsType[*url.Error](err); ok {
		return quoted.Err // without the URL, whose query may hold a secret
	}
	return err
}

func (h Handler) sendOnce(ctx context.Context, r plan.Request) error {
	req, err := http.NewRequestWithContext(ctx, r.Method, r.URL, strings.NewReader(r.Body))
	if err != nil {
		return err
	}
	req.Header = http.Header(r.Header).Clone()
	req.Host = r.Header.Get("Host")
	answer, err := h.Client.Send(req)
	switch {
	case answer.Status == 0 || r.Expected == 0:
		return err
	case answer.Status == r.Expected:
		return nil
	}
	return fmt.Errorf("expected %d, and the server %w", r.Expected, (*httpcall.StatusError)(&answer))
}

// mayRepeat reports whether a failure may pass, and the request is safe to make again. POST and PATCH are
// not idempotent (RFC 9110, 9.2.2), so they are repeated only if the server cannot have acted on them.
func mayRepeat(method string, err error) bool {
	if !httpcall.Temporary(err) {
		return false
	}
	if method != http.MethodPost && method != http.MethodPatch {
		return true
	}
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return failed.Op == "dial"
	}
	status := httpcall.Status(err)
	return status == http.StatusRequestTimeout || status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable
}
