package redact

import (
	"regexp"
	"strings"
)

// secretName matches the end of a member's name, as in "userPassword" or "client_secret".
const secretName = `(?:password|passwd|secret|secret_?key|api_?key|token|authorization|jaas\.?config)`

// Each has the text before the value as its first group, and the text after it as its second.
var secretMembers = []*regexp.Regexp{
	regexp.MustCompile(`(?i)(` + secretName + `"\s*:\s*")(?:[^"\\]|\\.)+(")`),
	// JSON that is held in a JSON string, as the bodies in a template are.
	regexp.MustCompile(`(?i)(` + secretName + `\\"\s*:\s*\\")(?:[^"\\]|\\\\(?:\\.|[^"\\])|\\[^"\\])+(\\")`),
	// YAML, as we write it: one scalar on a line.
	regexp.MustCompile(`(?im)(^[ -]*[\w.-]*` + secretName + `: +)[^\s{\[|>"].*()$`),
	regexp.MustCompile(`(?im)(^[ -]*[\w.-]*` + secretName + `: +").+(")$`),
}

// Document is [Filter.String] for JSON or YAML, in which it also masks the text of each member that is
// named like a secret.
func (f Filter) Document(text string) string {
	// The expressions are slow, and a long list of policies has none of these words.
	if containsAny(strings.ToLower(text), "passw", "secret", "apikey", "api_key", "token", "authorization", "jaas") {
		for _, member := range secretMembers {
			text = member.ReplaceAllString(text, "${1}"+Mask+"${2}")
		}
	}
	return f.String(text)
}
