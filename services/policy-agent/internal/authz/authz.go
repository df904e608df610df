// Package authz asks an outside provider, such as Open Policy Agent, whether a caller may read or
// write the policies of a type.
package authz

import (
	"context"
	"fmt"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/authz"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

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

// New returns nil if there is no provider. Only {"result": true} lets a caller go ahead.
func New(s Settings, calls *httpcall.Policy, tokenFile string, log logrus.FieldLogger) agent.Authorizer {
	if s.URL == "" {
		return nil
	}
	provider := authz.New(calls, s.URL, tokenFile, log)
	return func(ctx context.Context, token string, intent agent.Intent, typeID string) error {
		switch allowed, err := provider.Allows(ctx, token, string(intent), map[string]any{"policy_type_id": typeID}); {
		case err != nil:
			return fault.New(agent.ErrNoVerdict, "Cannot authorize the request now: %w", err)
		case !allowed:
			return fault.New(agent.ErrDenied, "Not authorized to %s policies of type %s", intent, typeID)
		}
		return nil
	}
}
