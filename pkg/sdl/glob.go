package sdl

import "strings"

var globEscapes = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`, `]`, `\]`)

// Literal returns the pattern for [Namespace.Match] that matches text and nothing else.
func Literal(text string) string { return globEscapes.Replace(text) }

// globPrefix returns what every name that matches the pattern starts with.
func globPrefix(pattern string) string {
	var prefix []byte
	for i := 0; i < len(pattern) && strings.IndexByte("*?[", pattern[i]) < 0; i++ {
		if pattern[i] == '\\' && i+1 < len(pattern) {
			i++
		}
		prefix = append(prefix, pattern[i])
	}
	return string(prefix)
}

// globMatch matches as Redis does, which unlike [path.Match] knows no separator, no UTF-8 and no
// malformed pattern.
func globMatch(pattern, name string) bool {
	// Only the last star is ever gone back to, which keeps the time quadratic.
	var starred bool
	var afterStar, resume string
	for name != "" {
		if rest, ok := strings.CutPrefix(pattern, "*"); ok {
			starred = true
			pattern = rest
			afterStar, resume = pattern, name
		} else if rest, ok := matchByte(pattern, name[0]); ok {
			pattern, name = rest, name[1:]
		} else if starred {
			resume = resume[1:]
			pattern, name = afterStar, resume
		} else {
			return false
		}
	}
	return strings.Trim(pattern, "*") == ""
}

// matchByte holds c against the pattern's first element, and returns what follows that.
func matchByte(pattern string, c byte) (rest string, ok bool) {
	switch {
	case pattern == "":
		return "", false
	case pattern[0] == '?':
		return pattern[1:], true
	case pattern[0] == '[':
		return matchSet(pattern[1:], c)
	case pattern[0] == '\\' && len(pattern) > 1:
		pattern = pattern[1:]
	}
	return pattern[1:], pattern[0] == c
}

// matchSet takes a set that is never closed to end with the pattern.
func matchSet(set string, c byte) (rest string, ok bool) {
	set, negated := strings.CutPrefix(set, "^")
	for set != "" && set[0] != ']' {
		switch {
		case set[0] == '\\' && len(set) > 1:
			ok = ok || set[1] == c
			set = set[2:]
		case len(set) > 2 && set[1] == '-':
			ok = ok || min(set[0], set[2]) <= c && c <= max(set[0], set[2])
			set = set[3:]
		default:
			ok = ok || set[0] == c
			set = set[1:]
		}
	}
	return strings.TrimPrefix(set, "]"), ok != negated
}
