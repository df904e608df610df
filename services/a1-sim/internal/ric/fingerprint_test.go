package ric

import (
	"encoding/json"
	"math/big"
	"regexp"
	"testing"
)

// Exponents are kept short, since math/big works them out.
var number = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d{1,3})?$`)

// FuzzCanonicalNumber holds the rewriting of numbers against math/big.
func FuzzCanonicalNumber(f *testing.F) {
	seeds := []string{"0", "-0.0e5", "1", "-1", "1.0", "10", "1e1", "0.1E+2", "100e-2", "0.001", "1e-3", "9007199254740992", "9007199254740993"}
	for _, a := range seeds {
		for _, b := range seeds {
			f.Add(a, b)
		}
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		if !number.MatchString(a) || !number.MatchString(b) {
			return
		}
		x, _ := new(big.Rat).SetString(a)
		y, _ := new(big.Rat).SetString(b)
		first, second := canonicalNumber(json.Number(a)), canonicalNumber(json.Number(b))
		if equal := x.Cmp(y) == 0; equal != (first == second) || !json.Valid([]byte(first)) {
			t.Errorf("%s and %s became %s and %s", a, b, first, second)
		}
	})
}

func TestDifferentValuesHaveDifferentFingerprints(t *testing.T) {
	seen := map[fingerprint]string{}
	for _, doc := range []string{
		`{}`, `{"a":null}`, `{"a":1}`, `{"a":"1"}`, `{"a":"1e0"}`, `{"a":true}`, `{"a":[1]}`, `{"A":1}`, `{"a":{"a":1}}`,
		`{"a":1e99999999999999999999}`, `{"a":2e99999999999999999999}`,
	} {
		sum, err := fingerprintOf([]byte(doc))
		if err != nil || seen[sum] != "" {
			t.Errorf("%s: %v, same as %q", doc, err, seen[sum])
		}
		seen[sum] = doc
	}
}
