// Package peers makes the HTTP calls of ICS: to producers, to consumers, and to the authorization
// provider. It implements coord.Peers and coord.Authorizer.
package peers

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
	"github.com/ricstack/ricstack/services/ics/internal/wire"
)

// timeout is short because a job's PUT waits for two such calls.
const timeout = 3 * time.Second

// A Client is safe for concurrent use.
type Client struct {
	http *httpcall.Client
}

// New returns a client. It sends no token of its own, since anyone who can reach ICS can name a URL.
func New(calls *httpcall.Policy) Client { return Client{calls.New(timeout)} }

// call makes one attempt, and says in its error what the rules need to know.
func (c Client) call(ctx context.Context, method, url string, body []byte, header http.Header) error {
	req, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err == nil {
		maps.Copy(req.Header, header)
		_, err = c.http.Send(req)
	}
	if err == nil {
		return nil
	}
	// Only the peer can make a failure final. A URL that ALLOWED_URLS refuses may be a mistake in that setting.
	status := httpcall.Status(err)
	return &coord.CallError{Status: status, Final: status != 0 && !httpcall.Temporary(err), RetryAfter: httpcall.RetryAfter(err), Err: err}
}

func (c Client) Check(ctx context.Context, p coord.Producer) error {
	return c.call(ctx, http.MethodGet, p.SupervisionURL, nil, nil)
}

func (c Client) StartJob(ctx context.Context, p coord.Producer, j coord.Job) error {
	return c.post(ctx, p.JobURL, wire.Job(&j), http.Header{ics.ListedHeader: {"true"}})
}

func (c Client) StopJob(ctx context.Context, p coord.Producer, jobID string) error {
	base, err := url.Parse(p.JobURL)
	if err != nil {
		return err
	}
	err = c.call(ctx, http.MethodDelete, base.JoinPath(httpcall.Segment(jobID)).String(), nil, nil)
	if httpcall.Status(err) == http.StatusNotFound {
		return nil
	}
	return err
}

// ReportStatus sends the body of A1-EI, also for a job that was made through the consumer API.
func (c Client) ReportStatus(ctx context.Context, url string, enabled bool) error {
	return c.post(ctx, url, map[string]ics.Status{"eiJobStatus": wire.Status(enabled)}, http.Header{})
}

func (c Client) Notify(ctx context.Context, n coord.Notice) error {
	body := struct {
		ID     string          `json:"info_type_id"`
		Schema json.RawMessage `json:"job_data_schema"`
		Status string          `json:"status"`
	}{n.Type.ID, n.Type.Schema, "DEREGISTERED"}
	if n.Registered {
		body.Status = "REGISTERED"
	}
	return c.post(ctx, n.Subscription.URL, body, http.Header{})
}

func (c Client) post(ctx context.Context, url string, v any, header http.Header) error {
	body, err := jsondoc.Encode(v)
	if err != nil {
		return err
	}
	header.Set("Content-Type", "application/json")
	return c.call(ctx, http.MethodPost, url, body, header)
}
