// Package authz asks an outside provider, such as Open Policy Agent, whether the holder of a bearer
// token may read or write something. Start with [New].
package authz

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const timeout = 5 * time.Second

// ErrNoVerdict means that the provider did not answer, or not with a verdict. The cause is logged
// and not returned, since what the provider said is not for the caller's eyes.
var ErrNoVerdict = errors.New("the authorization provider gave no verdict")

// BearerToken returns the token in the value of an Authorization header, or "" if it has none.
func BearerToken(header string) string {
	if scheme, rest, _ := strings.Cut(header, " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(rest)
	}
	return ""
}

// A Provider is safe for concurrent use.
type Provider struct {
	url    string
	client *httpcall.Client
	log    logrus.FieldLogger
}

// New returns the provider at url. tokenFile, if not empty, holds the daemon's own bearer token.
func New(calls *httpcall.Policy, url, tokenFile string, log logrus.FieldLogger) *Provider {
	client := calls.New(timeout)
	client.TokenFile = tokenFile
	return &Provider{url, client, log}
}

// Allows posts {"input": {"access_type": access, "auth_token": token, …subject}}, and reports whether
// the answer is {"result": true}. Its only error is [ErrNoVerdict].
func (p *Provider) Allows(ctx context.Context, token, access string, subject map[string]any) (bool, error) {
	input := map[string]any{"access_type": access, "auth_token": token}
	maps.Copy(input, subject)
	allowed, err := p.ask(ctx, input)
	if err != nil {
		p.log.WithError(err).Warn(ErrNoVerdict)
		return false, ErrNoVerdict
	}
	return allowed, nil
}

func (p *Provider) ask(ctx context.Context, input map[string]any) (bool, error) {
	body, err := jsondoc.Encode(map[string]any{"input": input})
	if err != nil {
		return false, err
	}
	answer, err := p.client.Do(ctx, http.MethodPost, p.url, body)
	if err != nil {
		return false, err
	}
	var verdict struct{ Result bool }
	err = jsondoc.Decode(answer.Body, &verdict)
	return verdict.Result, err
}
