// Package reach is the one place that knows where the daemons are, and that makes the HTTP client
// for them. Start with [AddFlags], or for a stack at hand with [Local].
package reach

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

// callTimeout is longer than the gateway's own, whose error says more.
const callTimeout = 100 * time.Second

// AddDataFlag gives a command the flag that says which local stack it is about.
func AddDataFlag(cmd *cobra.Command, dir *string) {
	fallback := os.Getenv("RICSTACK_DATA")
	if fallback == "" {
		home, _ := os.UserHomeDir() // without one, the folder is in the working directory
		fallback = filepath.Join(home, ".ricstack")
	}
	cmd.Flags().StringVar(dir, "data", fallback, "the stack's folder [$RICSTACK_DATA]")
	_ = cmd.MarkFlagDirname("data") // the flag is there
}

// AddFlags gives a command --gateway and --data, and returns the function that connects as they say:
// to a flag's stack, or else through $RICSTACK_GATEWAY, or else to the local stack.
func AddFlags(cmd *cobra.Command) (connect func() (*Client, error)) {
	var gateway, dir string
	AddDataFlag(cmd, &dir)
	cmd.Flags().StringVar(&gateway, "gateway", "", "the URL of a stack's gateway, in place of the local stack [$RICSTACK_GATEWAY]")
	cmd.MarkFlagsMutuallyExclusive("gateway", "data")
	return func() (*Client, error) {
		if cmd.Flags().Changed("gateway") {
			return Through(gateway)
		}
		if address := os.Getenv("RICSTACK_GATEWAY"); address != "" && !cmd.Flags().Changed("data") {
			return Through(address)
		}
		state, err := stack.ReadState(dir)
		if errors.Is(err, stack.ErrNotRunning) {
			err = fmt.Errorf(`%w; start one with "ricstack up", or name another with --gateway URL`, err)
		}
		if err != nil {
			return nil, err
		}
		return Local(state)
	}
}

// A Client calls the daemons of one stack. It is safe for concurrent use.
type Client struct {
	http *httpcall.Client
	base func(daemon string) (string, error)
}

func newClient(access httpcall.Settings, base func(daemon string) (string, error)) (*Client, error) {
	policy, err := policyFor(access)
	if err != nil {
		return nil, err
	}
	return &Client{policy.New(callTimeout), base}, nil
}

// Through returns a client that reaches every daemon through a gateway.
func Through(gateway string) (*Client, error) {
	if err := httpcall.CheckURL(gateway); err != nil || strings.ContainsAny(gateway, "?#") {
		return nil, errors.New("the gateway's address must be a URL such as http://127.0.0.1:9090")
	}
	gateway = strings.TrimRight(gateway, "/")
	u, _ := url.Parse(gateway) // it has been checked
	origin, err := allow.Parse(u.Scheme + "://" + u.Host)
	if err != nil {
		return nil, fmt.Errorf("the gateway's address: %w", err)
	}
	return newClient(httpcall.Settings{Rule: allow.Rule{Peers: origin}}, func(daemon string) (string, error) {
		if daemon == stack.Gateway {
			return gateway, nil
		}
		return gateway + "/api/" + daemon, nil
	})
}

// Local returns a client that calls each daemon of a local stack directly, since the stack may have no gateway.
func Local(state stack.State) (*Client, error) {
	access, err := state.Access()
	if err != nil {
		return nil, err
	}
	return newClient(access, func(daemon string) (string, error) {
		for _, p := range state.Processes {
			if p.Name == daemon {
				return p.URL, nil
			}
		}
		return "", fmt.Errorf("the local stack was started without %s", daemon)
	})
}

// Do sends a request for an escaped path of a daemon, with the body unless it is nil. An answer that
// is not 2xx is returned together with an error, whose status [httpcall.Status] tells.
func (c *Client) Do(ctx context.Context, daemon, method, path string, body []byte) (httpcall.Answer, error) {
	base, err := c.base(daemon)
	if err != nil {
		return httpcall.Answer{}, err
	}
	answer, err := c.http.Do(ctx, method, base+path, body)
	if refused, ok := errors.AsType[*httpcall.StatusError](err); ok {
		return answer, refusal{daemon, refused}
	}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return answer, fmt.Errorf("no answer from %s at %s: %w", daemon, httpcall.Redact(base), failed.Err)
	}
	return answer, err
}
