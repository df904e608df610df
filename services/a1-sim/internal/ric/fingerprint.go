package ric

import (
	"crypto/sha256"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A fingerprint is the same for equal JSON values, whatever their order of members, spacing, escapes
// and way of writing numbers.
type fingerprint [sha256.Size]byte

func fingerprintOf(doc []byte) (fingerprint, error) {
	var value any
	if err := jsondoc.Decode(doc, &value); err != nil {
		return fingerprint{}, err
	}
	text, err := json.Marshal(canonical(value)) // which sorts the members
	return sha256.Sum256(text), err
}

// canonical rewrites the numbers of a decoded value in place.
func canonical(value any) any {
	switch v := value.(type) {
	case map[string]any:
		for name, member := range v {
			v[name] = canonical(member)
		}
	case []any:
		for i, item := range v {
			v[i] = canonical(item)
		}
	case json.Number:
		return canonicalNumber(v)
	}
	return value
}

// canonicalNumber writes a number as its significant digits and an exponent, without rounding.
func canonicalNumber(n json.Number) json.Number {
	mantissa, power, hasPower := strings.Cut(strings.ToLower(string(n)), "e")
	mantissa, negative := strings.CutPrefix(mantissa, "-")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	significant := strings.TrimRight(digits, "0")
	if significant == "" {
		return "0"
	}
	exponent := int64(len(digits) - len(significant) - len(fraction))
	if hasPower {
		written, err := strconv.ParseInt(power, 10, 62)
		if err != nil {
			return n // beyond any use, so it is compared as it was written
		}
		exponent += written
	}
	if negative {
		significant = "-" + significant
	}
	return json.Number(significant + "e" + strconv.FormatInt(exponent, 10))
}
