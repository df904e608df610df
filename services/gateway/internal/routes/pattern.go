package routes

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// A pattern is a path in Spring's notation. Within a segment, ? is one character, * is any number,
// {name} is at least one, and {name:regexp} is what the expression matches. A last segment ** or
// {*name} is any number of segments.
type pattern struct {
	segments []func(string) bool
	open     bool // more segments may follow
	strict   bool // a final slash is a difference
}

func parsePattern(text string) (p pattern, _ error) {
	parts := strings.Split(strings.TrimPrefix(text, "/"), "/")
	for i, part := range parts {
		rest := part == "**" || strings.HasPrefix(part, "{*") && strings.HasSuffix(part, "}")
		switch {
		case rest && i < len(parts)-1:
			return p, fmt.Errorf("in %q, nothing may follow %s", text, part)
		case rest:
			p.open = true
		case !strings.ContainsAny(part, "?*{}"):
			p.segments = append(p.segments, func(s string) bool { return s == part })
		default:
			expression, err := compileSegment(part)
			if err != nil {
				return p, fmt.Errorf("in %q: %w", text, err)
			}
			p.segments = append(p.segments, expression.MatchString)
		}
	}
	return p, nil
}

var errBraces = errors.New("the braces do not pair up")

func compileSegment(part string) (*regexp.Regexp, error) {
	var out strings.Builder
	depth, opened := 0, 0
	for i, r := range part {
		switch {
		case r == '{':
			depth++
			if depth == 1 {
				opened = i
			}
		case r == '}':
			depth--
			if depth < 0 {
				return nil, errBraces
			}
			if _, expression, given := strings.Cut(part[opened:i], ":"); depth == 0 && given {
				out.WriteString("(?:" + expression + ")")
			} else if depth == 0 {
				out.WriteString(".+")
			}
		case depth > 0:
		case r == '?':
			out.WriteString(".")
		case r == '*':
			out.WriteString(".*")
		default:
			out.WriteString(regexp.QuoteMeta(string(r)))
		}
	}
	if depth > 0 {
		return nil, errBraces
	}
	return regexp.Compile("(?s)^" + out.String() + "$")
}

// decode splits an escaped path into its unescaped segments.
func decode(path string) []string {
	segments := strings.Split(strings.TrimPrefix(path, "/"), "/")
	for i, segment := range segments {
		if text, err := url.PathUnescape(segment); err == nil {
			segments[i] = text
		}
	}
	return segments
}

func (p pattern) matches(segments []string) bool {
	extra := len(segments) - len(p.segments)
	finalSlash := extra == 1 && segments[len(segments)-1] == "" && !p.strict
	if extra < 0 || extra > 0 && !p.open && !finalSlash {
		return false
	}
	for i, fits := range p.segments {
		if !fits(segments[i]) {
			return false
		}
	}
	return true
}
