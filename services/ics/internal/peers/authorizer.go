package peers

import (
	"context"
	"fmt"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/authz"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

// Settings say where the authorization provider is.
type Settings struct {
	URL       string `env:"APP_INFO_JOB_AUTHORIZATION_AGENT" help:"URL that is asked before each job read or write; unset allows all"`
	TokenFile string `env:"APP_AUTH_TOKEN_FILE" help:"file with a bearer token for calls to the authorization provider"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if err := httpcall.CheckURL(s.URL); err != nil && s.URL != "" {
		return fmt.Errorf("APP_INFO_JOB_AUTHORIZATION_AGENT: %w", err)
	}
	return nil
}

// Authorizer returns nil if there is no provider.
func Authorizer(s Settings, calls *httpcall.Policy, log logrus.FieldLogger) coord.Authorizer {
	if s.URL == "" {
		return nil
	}
	provider := authz.New(calls, s.URL, s.TokenFile, log)
	return func(ctx context.Context, token string, intent coord.Intent, j coord.Job) error {
		subject := map[string]any{"info_type_id": j.TypeID, "job_definition": j.Definition}
		switch allowed, err := provider.Allows(ctx, token, string(intent), subject); {
		case err != nil:
			return fault.New(coord.ErrNoVerdict, "Cannot authorize the request now: %w", err)
		case !allowed:
			return fault.New(coord.ErrDenied, "Not authorized to %s job %s", intent, j.ID)
		}
		return nil
	}
}
