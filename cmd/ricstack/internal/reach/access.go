package reach

import (
	"cmp"
	"errors"
	"os"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/settings"
)

// login is who the user says they are. It is read from variables alone, since others can see a command line.
type login struct {
	User      string `env:"RICSTACK_USER"`
	Password  string `env:"RICSTACK_PASSWORD" secret:"true"`
	TokenURL  string `env:"RICSTACK_TOKEN_URL"`
	Scope     string `env:"RICSTACK_TOKEN_SCOPE"`
	TokenFile string `env:"RICSTACK_TOKEN_FILE"`
}

const signInHint = "; sign in with RICSTACK_USER and RICSTACK_PASSWORD, or with RICSTACK_TOKEN_FILE"

func (l login) Validate() error {
	if httpcall.Credentials(l).Validate() != nil {
		return errors.New("set RICSTACK_USER with RICSTACK_PASSWORD, and perhaps an http or https RICSTACK_TOKEN_URL; or else RICSTACK_TOKEN_FILE alone")
	}
	return nil
}

// policyFor lets the user's own variables win over what a stack gives its owner.
func policyFor(access httpcall.Settings) (*httpcall.Policy, error) {
	var (
		user         login
		certificates httpcall.TLS
	)
	if err := settings.FromEnv(os.Getenv, &user, &certificates); err != nil {
		return nil, err
	}
	access.Credentials = cmp.Or(httpcall.Credentials(user), access.Credentials)
	policy, err := httpcall.NewPolicy(access, nil)
	if err != nil {
		return nil, err
	}
	return policy.WithTLS(certificates)
}
