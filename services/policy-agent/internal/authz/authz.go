// Package authz asks an outside provider, such as Open Policy Agent, whether a caller may read or
// write the policies of a type.
package authz

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

const timeout = 5 * time.Second

// Settings say where the provider is.
type Settings struct {
	URL string `env:"APP_AUTHORIZATION_PROVIDER" help:"URL that is asked before each policy read or write; unset allows all"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if err := httpcall.CheckURL(s.URL); err != nil && s.URL != "" {
		return fmt.Errorf("APP_AUTHORIZATION_PROVIDER: %w", err)
	}
	return nil
}

// New returns nil if there is no provider. Anything but {"result": true} is a refusal.
func New(s Settings, tokenFile string, log logrus.FieldLogger) agent.Authorizer {
	if s.URL == "" {
		return nil
	}
	client := httpcall.New(timeout)
	client.TokenFile = tokenFile
	return func(ctx context.Context, token string, intent agent.Intent, typeID string) error {
		input, _ := jsondoc.Encode(map[string]map[string]string{ // strings always encode
			"input": {"access_type": string(intent), "policy_type_id": typeID, "auth_token": token},
		})
		var verdict struct{ Result bool }
		answer, err := client.Do(ctx, http.MethodPost, s.URL, input)
		if err == nil {
			err = jsondoc.Decode(answer.Body, &verdict)
		}
		switch {
		case err != nil: // what the provider said is not for the caller's eyes
			log.WithError(err).Warn("the authorization provider gave no verdict")
			return fault.New(agent.ErrDenied, "Not authorized: the authorization provider gave no verdict")
		case !verdict.Result:
			return fault.New(agent.ErrDenied, "Not authorized to %s policies of type %s", intent, typeID)
		}
		return nil
	}
}
