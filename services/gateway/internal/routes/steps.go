package routes

import (
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A step is a predicate or a filter. It is written "Name=first,second", or as a mapping with a name
// and args.
type step struct {
	*yamldoc.Node
	name string
}

func parseSteps(list *yamldoc.Node, what string) ([]step, error) {
	entries, err := items(list, what)
	steps := make([]step, len(entries))
	for i, n := range entries {
		name, _, _ := strings.Cut(n.Scalar()+n.Get("name").Scalar(), "=")
		steps[i] = step{n, strings.TrimSpace(name)}
		if steps[i].name == "" {
			return nil, n.Errorf("in %s, want Name=arguments, or a mapping with name and args", what)
		}
	}
	return steps, err
}

// args returns the arguments in order. names are their keys in the long form.
func (s step) args(names ...string) (args []string) {
	if !s.Is(yamldoc.Map) {
		_, text, _ := strings.Cut(s.Scalar(), "=")
		return commaSeparated(text)
	}
	for _, name := range names {
		value := lookup(s.Get("args"), name)
		for _, item := range append(slices.Clip(value.Elements()), value) {
			text := item.Scalar()
			if name == "patterns" {
				args = append(args, commaSeparated(text)...)
			} else if text != "" {
				args = append(args, text)
			}
		}
	}
	return args
}

func commaSeparated(text string) (parts []string) {
	for part := range strings.SplitSeq(text, ",") {
		part = strings.TrimSpace(part)
		if part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}

func parsePredicates(list *yamldoc.Node) (predicates [][]pattern, _ error) {
	steps, err := parseSteps(list, "predicates")
	for _, s := range steps {
		if s.name != "Path" {
			return nil, s.Errorf("the predicate %q is not supported; only Path is", s.name)
		}
		args := s.args("pattern", "patterns", "matchTrailingSlash")
		strict := false
		if last := len(args) - 1; last >= 0 && (args[last] == "true" || args[last] == "false") {
			strict = args[last] == "false"
			args = args[:last]
		}
		if len(args) == 0 {
			return nil, s.Errorf("Path needs a pattern, as in Path=/a1-policy/**")
		}
		patterns := make([]pattern, len(args))
		for i, text := range args {
			if patterns[i], err = parsePattern(text); err != nil {
				return nil, s.Errorf("Path: %v", err)
			}
			patterns[i].strict = strict
		}
		predicates = append(predicates, patterns)
	}
	return predicates, err
}

func parseFilters(list *yamldoc.Node) ([]filter, error) {
	steps, err := parseSteps(list, "filters")
	filters := make([]filter, len(steps))
	for i, s := range steps {
		switch s.name {
		case "StripPrefix":
			filters[i], err = s.stripPrefix()
		case "PrefixPath":
			filters[i], err = s.prefixPath()
		case "RewritePath":
			filters[i], err = s.rewritePath()
		default:
			err = s.Errorf("the filter %q is not supported; StripPrefix, PrefixPath and RewritePath are", s.name)
		}
		if err != nil {
			return nil, err
		}
	}
	return filters, err
}

func (s step) stripPrefix() (filter, error) {
	args := s.args("parts")
	if len(args) == 0 {
		return stripSegments(1), nil
	}
	n, err := strconv.ParseUint(args[0], 10, 15)
	if err != nil || len(args) > 1 {
		return nil, s.Errorf("StripPrefix needs a number of segments, as in StripPrefix=1")
	}
	return stripSegments(int(n)), nil
}

func (s step) prefixPath() (filter, error) {
	args := s.args("prefix")
	if len(args) != 1 {
		return nil, s.Errorf("PrefixPath needs one path, as in PrefixPath=/v1")
	}
	if _, err := url.PathUnescape(args[0]); err != nil || strings.ContainsAny(args[0], "{}?#") {
		return nil, s.Errorf("PrefixPath needs a plain path, not %q", args[0])
	}
	prefix := strings.TrimSuffix(args[0], "/")
	return func(path string) string { return prefix + path }, nil
}

// groupReference is Java's, which unlike Go's ends with the digits: $1a is group 1 and the letter a.
var groupReference = regexp.MustCompile(`\$(?:(\d+)|\{(\w+)\})`)

func (s step) rewritePath() (filter, error) {
	args := s.args("regexp", "replacement")
	if len(args) != 2 {
		return nil, s.Errorf(`RewritePath needs an expression and its replacement, as in RewritePath=/old/(?<rest>.*), /$\{rest}; for one with a comma, use name and args`)
	}
	expression, err := regexp.Compile(args[0])
	if err != nil {
		return nil, s.Errorf("RewritePath: %v", err)
	}
	// Spring's files have $\{name}, since it would take ${name} for a property.
	replacement := strings.ReplaceAll(args[1], `$\`, "$")
	for _, group := range groupReference.FindAllStringSubmatch(replacement, -1) {
		number, err := strconv.Atoi(group[1] + group[2])
		if err == nil && number > expression.NumSubexp() || err != nil && expression.SubexpIndex(group[2]) < 0 {
			return nil, s.Errorf("RewritePath: the expression has no group %s", group[0])
		}
	}
	if rest := groupReference.ReplaceAllString(replacement, ""); strings.ContainsAny(rest, "$?#") {
		return nil, s.Errorf("RewritePath: the replacement must be a path, in which $ starts $1 or ${name}")
	}
	replacement = groupReference.ReplaceAllString(replacement, "$${$1$2}")
	return func(path string) string { return expression.ReplaceAllString(path, replacement) }, nil
}
