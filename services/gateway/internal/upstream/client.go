// Package upstream asks the daemons behind the gateway on a caller's behalf. Start with [Client].
package upstream

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
)

// A Client asks daemons with the credentials of the request that it serves, and with no others.
type Client struct {
	Daemons routes.Daemons
	// HTTP must have no credentials of its own.
	HTTP          *httpcall.Client
	Authorization string
}

// ErrNotListed means that the gateway has not been told of a daemon.
var ErrNotListed = errors.New("is not in the gateway's DAEMON_URLS")

// Get reads an escaped path of a daemon. A refusal comes with its answer, as from [httpcall.Client.Do].
func (c Client) Get(ctx context.Context, daemon, path string) (httpcall.Answer, error) {
	m, listed := c.Daemons.Find(daemon)
	if !listed {
		return httpcall.Answer{}, fmt.Errorf("%s %w", daemon, ErrNotListed)
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, m.URL.String()+path, nil)
	if err != nil {
		return httpcall.Answer{}, err
	}
	if c.Authorization != "" {
		req.Header.Set("Authorization", c.Authorization)
	}
	answer, err := c.HTTP.Send(req)
	if quoted, ok := errors.AsType[*url.Error](err); ok {
		err = fmt.Errorf("%s gave no answer: %w", daemon, quoted.Err)
	} else if err != nil {
		err = fmt.Errorf("%s %w", daemon, err)
	}
	return answer, err
}

// Read is [Client.Get] that stores the answer's JSON in v.
func (c Client) Read(ctx context.Context, daemon, path string, v any) error {
	answer, err := c.Get(ctx, daemon, path)
	if err != nil {
		return err
	}
	if err := jsondoc.Decode(answer.Body, v); err != nil {
		return fmt.Errorf("%s gave an unusable answer to GET %s: %w", daemon, path, err)
	}
	return nil
}
