package httpcall

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// Credentials are what a daemon shows to its peers.
type Credentials struct {
	User      string `env:"PEER_USER" help:"the user for calls to PEER_URLS, or with PEER_TOKEN_URL the OAuth client"`
	Password  string `env:"PEER_PASSWORD" secret:"true" help:"that user's password, or the client's secret"`
	TokenURL  string `env:"PEER_TOKEN_URL" help:"the token endpoint at which to get bearer tokens by the client credentials grant"`
	Scope     string `env:"PEER_TOKEN_SCOPE" help:"the scope to ask for there"`
	TokenFile string `env:"PEER_TOKEN_FILE" help:"a file with a bearer token for calls to PEER_URLS, read for each call"`
}

// Validate refuses credentials that are incomplete or ambiguous.
func (c Credentials) Validate() error {
	switch {
	case (c.User == "") != (c.Password == ""):
		return errors.New("set both PEER_USER and PEER_PASSWORD, or neither")
	case c.TokenFile != "" && c.User != "":
		return errors.New("set PEER_TOKEN_FILE or PEER_USER, not both")
	case c.TokenURL == "":
		return nil
	case c.User == "":
		return errors.New("PEER_TOKEN_URL needs the client's id in PEER_USER and its secret in PEER_PASSWORD")
	}
	if err := CheckURL(c.TokenURL); err != nil {
		return fmt.Errorf("PEER_TOKEN_URL: %w", err)
	}
	return nil
}

// authorization returns the source of the Authorization header, or nil if there are no credentials.
func (c Credentials) authorization(p *Policy) func() (string, error) {
	switch {
	case c.TokenFile != "":
		return func() (string, error) { return bearerFrom(c.TokenFile) }
	case c.TokenURL != "":
		grant := clientcredentials.Config{ClientID: c.User, ClientSecret: c.Password, TokenURL: c.TokenURL}
		if c.Scope != "" {
			grant.Scopes = []string{c.Scope}
		}
		// The source keeps a token until shortly before it expires.
		tokens := grant.TokenSource(context.WithValue(context.Background(), oauth2.HTTPClient, p.Strict().New(connectTimeout).Standard()))
		return func() (string, error) {
			token, err := tokens.Token()
			if err != nil {
				return "", fmt.Errorf("get a token at PEER_TOKEN_URL: %w", err)
			}
			return "Bearer " + token.AccessToken, nil
		}
	case c.User != "":
		header := "Basic " + base64.StdEncoding.EncodeToString([]byte(c.User+":"+c.Password))
		return func() (string, error) { return header, nil }
	}
	return nil
}

func bearerFrom(file string) (string, error) {
	token, err := textfile.Read(file)
	if err != nil {
		return "", fmt.Errorf("read the bearer token: %w", err)
	}
	return "Bearer " + string(bytes.TrimSpace(token)), nil
}
