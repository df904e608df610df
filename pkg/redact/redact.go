// Package redact takes secrets out of text that is bound for a log or a client. It is a safeguard for code
// that quotes one by mistake. Start with [New].
package redact

import (
	"encoding/json"
	"io"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Mask stands in for a secret, as it does in [url.URL.Redacted].
const Mask = "xxxxx"

// minSecret is the length of the shortest secret that is looked for. A shorter one would mask parts of
// ordinary words, and so give itself away.
const minSecret = 8

// Neither pattern runs over a quote or a backslash, so that JSON stays JSON.
var (
	urlPassword    = regexp.MustCompile(`(://[^\s/?#:@"\\]*:)[^\s/?#"\\]*@`)
	queryParameter = regexp.MustCompile(`(?i)([?&][\w.-]*(?:password|passwd|secret|token|signature|api_?key)=)[^\s&"\\]+`)
)

// A Filter is safe for concurrent use. The zero Filter knows no secrets, and masks only those in URLs.
type Filter struct {
	known *strings.Replacer
}

// New returns a filter that also masks these secrets, as they are and as JSON and URLs escape them.
func New(secrets ...string) Filter {
	// The longest come first, since one secret may start with another.
	secrets = slices.SortedFunc(slices.Values(secrets), func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, secret := range secrets {
		if len(secret) < minSecret {
			continue
		}
		var quoted strings.Builder
		encoder := json.NewEncoder(&quoted)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(secret) // a string always encodes
		pairs = append(pairs, quoted.String()[1:quoted.Len()-2], Mask, secret, Mask, url.QueryEscape(secret), Mask)
	}
	if pairs == nil {
		return Filter{}
	}
	return Filter{strings.NewReplacer(pairs...)}
}

// String returns text without the known secrets, passwords in URLs, and query parameters that are named
// like secrets.
func (f Filter) String(text string) string {
	if f.known != nil {
		text = f.known.Replace(text)
	}
	if strings.Contains(text, "@") {
		text = urlPassword.ReplaceAllString(text, "${1}"+Mask+"@")
	}
	if strings.Contains(text, "?") && hasSecretName(strings.ToLower(text)) {
		text = queryParameter.ReplaceAllString(text, "${1}"+Mask)
	}
	return text
}

// hasSecretName spares the audit line of each write a regular expression that takes longer than the write.
func hasSecretName(lower string) bool {
	return containsAny(lower, "password=", "passwd=", "secret=", "token=", "signature=", "key=")
}

func containsAny(text string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(text, word) })
}

// Writer filters each write by itself, which suits a logger. It is safe for concurrent use.
func (f Filter) Writer(out io.Writer) io.Writer { return &writer{filter: f, out: out} }

type writer struct {
	filter Filter
	mu     sync.Mutex
	out    io.Writer
}

func (w *writer) Write(p []byte) (int, error) {
	text := w.filter.String(string(p))
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, err := io.WriteString(w.out, text); err != nil {
		return 0, err
	}
	return len(p), nil
}
