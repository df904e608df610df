package southbound

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"sync/atomic"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

// rpcRoots are where controllers have their RPCs: today, and before mid-2022.
var rpcRoots = [2]string{"/rests/operations", "/restconf/operations"}

// A controller is an SDNC A1 controller, which takes each A1 call wrapped in an RPC.
type controller struct {
	agent.Controller
	http *httpcall.Client
	root atomic.Int32 // the index of the root that last worked
}

type rpcInput struct {
	URL  string `json:"near-rt-ric-url"`
	Body string `json:"body,omitempty"`
}

type rpcOutput struct {
	Status json.Number `json:"http-status"`
	Body   string      `json:"body"`
}

func (c *controller) call(ctx context.Context, op operation, url string, body []byte) ([]byte, error) {
	input, _ := jsondoc.Encode(map[string]rpcInput{"input": {url, string(body)}}) // strings always encode
	root := c.root.Load()
	answer, err := c.post(ctx, rpcRoots[root], op, input)
	if httpcall.Status(err) == http.StatusNotFound {
		if answer, err = c.post(ctx, rpcRoots[1-root], op, input); err == nil {
			c.root.Store(1 - root)
		}
	}
	if err != nil {
		// Not wrapped: the controller's own 400 or 404 must not pass for the RIC's, which would drop a
		// policy or count as a successful delete.
		return nil, fmt.Errorf("its controller: %v", err) //nolint:errorlint // see above
	}

	var outputs struct {
		Current *rpcOutput `json:"A1-ADAPTER-API:output"`
		Old     *rpcOutput `json:"output"`
	}
	if jsondoc.Decode(answer.Body, &outputs) == nil {
		if output := cmp.Or(outputs.Current, outputs.Old); output != nil {
			switch status, err := output.Status.Int64(); {
			case err == nil && status/100 == 2:
				return []byte(output.Body), nil
			case err == nil:
				return nil, &httpcall.StatusError{Status: int(status), Body: []byte(output.Body)}
			}
		}
	}
	return nil, fmt.Errorf("its controller's answer has no output with an http-status: %.200q", answer.Body)
}

func (c *controller) post(ctx context.Context, root string, op operation, input []byte) (httpcall.Answer, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.BaseURL+root+"/A1-ADAPTER-API:"+op.rpc, bytes.NewReader(input))
	if err != nil {
		return httpcall.Answer{}, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("Accept", "application/json")
	if c.User != "" {
		req.SetBasicAuth(c.User, c.Password)
	}
	return c.http.Send(req)
}
