// Package peers makes the simulator's own calls: to the dispatcher and the callout server, which may
// refuse an operation, and to whoever asked for a policy's status. Start with [New].
package peers

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

const (
	callTimeout = 10 * time.Second
	// A little longer than the dispatcher's default, so that its own report of a timeout is heard.
	dispatcherTimeout = 35 * time.Second
)

// Settings name the servers that have a say in STD 2.0.0's operations.
type Settings struct {
	Callout    string `env:"EXT_SRV_URL" help:"STD_2.0.0: URL of the callout server, to which a policy's id is appended, as in http://localhost:9095/a1policy/"`
	Dispatcher string `env:"KAFKA_DISPATCHER_URL" help:"STD_2.0.0: base URL of the Kafka dispatcher"`
}

// Validate checks the URLs.
func (s *Settings) Validate() error {
	check := func(name, url string) error {
		if err := httpcall.CheckURL(url); url != "" && err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	}
	return errors.Join(check("EXT_SRV_URL", s.Callout), check("KAFKA_DISPATCHER_URL", s.Dispatcher))
}

// A Refusal means that the dispatcher or the callout server did not agree to an operation.
type Refusal struct {
	Status int // of its answer, or 0 if there was none
	cause  error
}

func (r *Refusal) Error() string { return r.cause.Error() }

// A Client is safe for concurrent use.
type Client struct {
	settings             Settings
	http, dispatcherHTTP *httpcall.Client
}

// New returns a client.
func New(s Settings, calls *httpcall.Policy) *Client {
	return &Client{settings: s, http: calls.New(callTimeout), dispatcherHTTP: calls.New(dispatcherTimeout)}
}

// Close releases idle connections.
func (c *Client) Close(context.Context) error {
	c.http.Close()
	c.dispatcherHTTP.Close()
	return nil
}

// Notify posts a status to a policy's destination.
func (c *Client) Notify(ctx context.Context, destination string, status []byte) (httpcall.Answer, error) {
	return c.http.Do(ctx, http.MethodPost, destination, status)
}

// exchanges has, for each action, the method of both calls and the status that the callout server
// must answer with: the one that the simulator is about to give.
var exchanges = map[ric.Action]struct {
	method string
	status int
}{
	ric.Create:    {http.MethodPut, http.StatusCreated},
	ric.Update:    {http.MethodPut, http.StatusOK},
	ric.Delete:    {http.MethodDelete, http.StatusNoContent},
	ric.GetStatus: {method: http.MethodGet},
}

// Approve asks the dispatcher and then the callout server. Its error is a [*Refusal].
func (c *Client) Approve(ctx context.Context, op ric.Operation) error {
	if c.settings.Dispatcher != "" {
		answer, err := c.dispatch(ctx, op)
		if err := expect("the dispatcher", http.StatusOK, answer, err); err != nil {
			return err
		}
	}
	if c.settings.Callout == "" || op.Action == ric.GetStatus {
		return nil
	}
	exchange := exchanges[op.Action]
	answer, err := c.http.Do(ctx, exchange.method, c.settings.Callout+httpcall.Segment(op.ID), op.Body)
	return expect("the callout server", exchange.status, answer, err)
}

func (c *Client) dispatch(ctx context.Context, op ric.Operation) (httpcall.Answer, error) {
	target := strings.TrimSuffix(c.settings.Dispatcher, "/") + "/policytypes/" + httpcall.Segment(op.TypeID) + "/kafkadispatcher/" + httpcall.Segment(op.ID)
	if op.Action == ric.GetStatus {
		target += "/status"
	}
	req, err := http.NewRequestWithContext(ctx, exchanges[op.Action].method, target, bytes.NewReader(op.Body))
	if err != nil {
		return httpcall.Answer{}, err
	}
	if op.Body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	if op.Action == ric.Update {
		req.Header.Set("updateoper", "yes")
	}
	return c.dispatcherHTTP.Send(req)
}

func expect(who string, status int, answer httpcall.Answer, err error) error {
	if answer.Status == status {
		return nil
	}
	if err == nil {
		err = fmt.Errorf("answered %d, and not %d", answer.Status, status)
	}
	return &Refusal{answer.Status, fmt.Errorf("%s: %w", who, err)}
}
