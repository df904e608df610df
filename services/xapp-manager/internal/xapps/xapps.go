// Package xapps makes the manager's calls to xApps. It implements registry.XApps.
package xapps

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

// A Client is safe for concurrent use.
type Client struct {
	http *httpcall.Client
}

// NewClient returns a client whose calls take at most ten seconds.
func NewClient(calls *httpcall.Policy) *Client { return &Client{calls.New(10 * time.Second)} }

// Descriptor takes a path with or without its first slash, since descriptors have both.
func (c *Client) Descriptor(ctx context.Context, endpoint, path, name string) ([]byte, error) {
	url := c.http.Policy().BaseURL(endpoint) + "/" + strings.TrimPrefix(path, "/")
	answer, err := c.http.Do(ctx, http.MethodGet, url, nil)
	if status := httpcall.Status(err); status != 0 { // the body is not for whoever named the URL
		return nil, fmt.Errorf("GET %s answered %d", url, status)
	}
	if err != nil {
		return nil, err
	}
	var configs []descriptor.Config
	if err := jsondoc.Decode(answer.Body, &configs); err != nil {
		return nil, fmt.Errorf("the answer to GET %s: %w", url, err)
	}
	for _, config := range configs {
		if config.Metadata.XAppName == name || len(configs) == 1 {
			return []byte(config.Config), nil
		}
	}
	return nil, fmt.Errorf("the answer to GET %s has no entry for %q", url, name)
}

// Probe connects to the RMR port afresh, since an open connection outlives a host that is gone.
func (c *Client) Probe(ctx context.Context, in *registry.Instance) (port, liveness error) {
	conn, err := c.http.Policy().Dialer(0).DialContext(ctx, "tcp", in.RMR)
	if err != nil {
		return err, err
	}
	_ = conn.Close()
	_, err = c.http.Do(ctx, http.MethodGet, c.http.Policy().BaseURL(in.HTTP)+descriptor.AlivePath, nil)
	return nil, err
}

// Options passes a request on to the instance's /config, where a dRAX-style xApp has its options.
func (c *Client) Options(ctx context.Context, in *registry.Instance, method string, body []byte) (httpcall.Answer, error) {
	return c.http.Do(ctx, method, c.http.Policy().BaseURL(in.HTTP)+"/config", body)
}

// About reads what the instance says of itself at a path, such as /readme.
func (c *Client) About(ctx context.Context, in *registry.Instance, path string) (httpcall.Answer, error) {
	return c.http.Do(ctx, http.MethodGet, c.http.Policy().BaseURL(in.HTTP)+path, nil)
}
