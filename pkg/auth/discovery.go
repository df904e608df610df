package auth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
)

// signingAlgorithms are the asymmetric ones. With any other, whoever can verify a token could also make one.
var signingAlgorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.ES256, jose.ES384, jose.ES512, jose.PS256, jose.PS384, jose.PS512, jose.EdDSA,
}

// metadata is what we need of the provider's configuration (OpenID Connect Discovery 1.0, section 3).
type metadata struct {
	Issuer     string   `json:"issuer"`
	KeysURL    string   `json:"jwks_uri"`
	Algorithms []string `json:"id_token_signing_alg_values_supported"`
}

// discover returns the provider's metadata. It asks for it the first time, so that the daemon can start before the provider.
func (i *issuer) discover() (*metadata, error) {
	if known := i.metadata.Load(); known != nil {
		return known, nil
	}
	i.discovering.Lock()
	defer i.discovering.Unlock()
	if known := i.metadata.Load(); known != nil {
		return known, nil
	}
	if time.Since(i.discoveryFailed) < fetchPause {
		return nil, i.discoveryErr
	}
	found, err := i.readMetadata()
	if err != nil {
		i.discoveryErr = fmt.Errorf("AUTH_OIDC_ISSUER: %.500s", err.Error())
		i.discoveryFailed = time.Now()
		return nil, i.discoveryErr
	}
	return found, nil
}

// readMetadata asks the provider, and keeps the answer.
func (i *issuer) readMetadata() (*metadata, error) {
	var m metadata
	if err := i.get(strings.TrimSuffix(i.Issuer, "/")+"/.well-known/openid-configuration", &m); err != nil {
		return nil, err
	}
	if m.Issuer != i.Issuer {
		return nil, fmt.Errorf("the provider calls itself %q, and the setting is %q", m.Issuer, i.Issuer)
	}
	m.Algorithms = slices.DeleteFunc(m.Algorithms, func(name string) bool {
		return !slices.Contains(signingAlgorithms, jose.SignatureAlgorithm(name))
	})
	if len(m.Algorithms) == 0 {
		m.Algorithms = []string{oidc.RS256} // which every provider must have
	}
	i.metadata.Store(&m)
	return &m, nil
}

// fetchKeys is the keyCache's fetch. It reports the first failure of each outage.
func (i *issuer) fetchKeys() ([]jose.JSONWebKey, error) {
	keys, err := i.readKeys()
	if i.keyFailures.Record(err) && i.report != nil {
		i.report(err)
	}
	return keys, err
}

// readKeys reads the metadata again too, since the keys may have moved or may be of another algorithm.
func (i *issuer) readKeys() ([]jose.JSONWebKey, error) {
	m, err := i.readMetadata()
	if err != nil {
		return nil, err
	}
	var document struct{ Keys []json.RawMessage }
	if err := i.get(m.KeysURL, &document); err != nil {
		return nil, err
	}
	if document.Keys == nil {
		return nil, errors.New(`the provider's key set has no member "keys"`)
	}
	var keys []jose.JSONWebKey
	for _, text := range document.Keys {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(text) == nil { // RFC 7517, section 5, says to ignore a key that is not understood
			keys = append(keys, key)
		}
	}
	return keys, nil
}

// get has no request's context, since other requests share its result.
func (i *issuer) get(url string, v any) error {
	answer, err := i.client.Do(context.Background(), http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(answer.Body, v); err != nil {
		return fmt.Errorf("the answer to GET %s: %w", url, err)
	}
	return nil
}
