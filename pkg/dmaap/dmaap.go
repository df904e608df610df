// Package dmaap is a client of the DMaaP Message Router's HTTP API. Start with [NewClient].
package dmaap

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// callTimeout leaves room for a router that holds a poll open, by default for 10 s.
const callTimeout = 90 * time.Second

// The router's API has no acknowledgement, so a consumer that fails just after a poll has lost its messages.
// ricstack's router adds one for the consumers that ask, through two headers that other routers ignore:
//
//	poll     X-Acknowledge: none
//	answer   X-Receipt: R          with the messages, which the group's position has not passed yet
//	poll     X-Acknowledge: R      once they are safe; without this, they come again
const (
	AcknowledgeHeader = "X-Acknowledge"
	ReceiptHeader     = "X-Receipt"
	noReceipt         = "none"
)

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
	if err != nil {
		return nil, err
	}
	return parseRecords(answer)
}

// PollAcknowledging is [Client.Poll] for a consumer that must lose nothing. It acknowledges the receipt of the
// poll before, if that had one, and returns the next. The receipt is empty if there are no records, or if the
// router takes no acknowledgements and so has already forgotten them.
func (c Client) PollAcknowledging(ctx context.Context, url, previous string) (records [][]byte, receipt string, _ error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, "", errors.New("dmaap: the address is not a URL") // the parser's error would quote a password
	}
	req.Header.Set(AcknowledgeHeader, cmp.Or(previous, noReceipt))
	answer, err := c.Send(req)
	if err != nil {
		return nil, "", err
	}
	if records, err = parseRecords(answer); err != nil {
		return nil, "", err
	}
	return records, answer.Header.Get(ReceiptHeader), nil
}

func parseRecords(answer httpcall.Answer) ([][]byte, error) {
	if len(answer.Body) == 0 {
		return nil, nil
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
