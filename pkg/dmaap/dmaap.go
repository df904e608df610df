// Package dmaap is a client of the DMaaP Message Router's HTTP API. Start with [NewClient].
package dmaap

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// callTimeout leaves room for a router that holds a poll open, by default for 10 s.
const callTimeout = 90 * time.Second

// A Client is safe for concurrent use.
type Client struct {
	*httpcall.Client
}

// NewClient returns a client. Credentials go in each URL, as user:password@.
func NewClient() Client { return NewClientUnder(new(httpcall.Policy)) }

// NewClientUnder is [NewClient] for a daemon, whose calls obey its policy.
func NewClientUnder(calls *httpcall.Policy) Client { return Client{calls.New(callTimeout)} }

// Poll fetches the records that are waiting at a URL of the form …/events/TOPIC/GROUP/ID. The router
// sends each as a JSON string; its stand-ins often send a JSON record unquoted, which is taken too.
func (c Client) Poll(ctx context.Context, url string) ([][]byte, error) {
	answer, err := c.Do(ctx, http.MethodGet, url, nil)
	if err != nil || len(answer.Body) == 0 {
		return nil, err
	}
	// Not package jsondoc: one record that is nested too deeply must not cost the others.
	var items []json.RawMessage
	if err := json.Unmarshal(answer.Body, &items); err != nil {
		return nil, fmt.Errorf("dmaap: the answer is not a JSON array: %.200q", answer.Body)
	}
	records := make([][]byte, len(items))
	for i, item := range items {
		var quoted string
		records[i] = item
		if item[0] == '"' && json.Unmarshal(item, &quoted) == nil {
			records[i] = []byte(quoted)
		}
	}
	return records, nil
}

// Publish posts records, each of which must encode as a JSON object, to …/events/TOPIC.
func (c Client) Publish(ctx context.Context, url string, records ...any) error {
	body, err := jsondoc.Encode(records)
	if err == nil {
		_, err = c.Do(ctx, http.MethodPost, url, body)
	}
	return err
}
