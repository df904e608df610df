package reach

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// Get returns the JSON at an escaped path of a daemon.
func Get[T any](ctx context.Context, c *Client, daemon, path string) (v T, _ error) {
	answer, err := c.Do(ctx, daemon, http.MethodGet, path, nil)
	if err != nil {
		return v, err
	}
	if err := jsondoc.Decode(answer.Body, &v); err != nil {
		return v, fmt.Errorf("the answer to GET %s is not that of %s: %w", path, daemon, err)
	}
	return v, nil
}

// Send is [Client.Do] with v as JSON.
func (c *Client) Send(ctx context.Context, daemon, method, path string, v any) (httpcall.Answer, error) {
	body, err := jsondoc.Encode(v)
	if err != nil {
		return httpcall.Answer{}, err
	}
	return c.Do(ctx, daemon, method, path, body)
}

// IsMissing reports whether the error is a 404.
func IsMissing(err error) bool { return httpcall.Status(err) == http.StatusNotFound }

// A refusal reads as the daemon's own sentence, without the JSON around it.
type refusal struct {
	daemon string
	answer *httpcall.StatusError
}

func (r refusal) Unwrap() error { return r.answer }

func (r refusal) Error() string {
	var body struct{ Detail, ErrorDetails, Message string }
	_ = json.Unmarshal(r.answer.Body, &body) // other bodies are quoted whole
	hint := ""
	if r.answer.Header.Get("WWW-Authenticate") != "" {
		hint = signInHint
	}
	if text := cmp.Or(body.Detail, body.ErrorDetails, body.Message); text != "" {
		return show.Safe(fmt.Sprintf("%s: %.2000s (%d)%s", r.daemon, text, r.answer.Status, hint))
	}
	return show.Safe(r.daemon + " " + r.answer.Error() + hint)
}
