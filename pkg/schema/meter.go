package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"regexp/syntax"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// The validator has no bound on its work, and a schema of 2 KB whose definitions each use the next
// twice keeps it busy for years. So each subschema charges a meter for what it is about to do.
const (
	// maxSteps bounds one validation. A step is one subschema applied to one value.
	maxSteps = 1_000_000
	// step is what a step costs. Reading one byte of a string costs 1.
	step = 64
	// maxChain bounds the subschemas that lead from one to the next without going down into the value.
	maxChain = 200
	// maxPattern bounds the text of a regular expression.
	maxPattern = 64 << 10
)

var errTooManySteps = errors.New("checking it against the schema takes more than 1,000,000 steps")

// A meter counts the work of one validation at a time.
type meter struct{ left int }

// reset gives less for a deep document, since each fault that the validator notes has its whole path.
func (m *meter) reset(depth int) { m.left = maxSteps * step / (1 + depth/16) }

func (m *meter) exhausted() bool { return m.left < 0 }

func (m *meter) charge(cost int) bool {
	if !m.exhausted() {
		m.left -= cost
	}
	return !m.exhausted()
}

// attach puts the meter in each subschema that s leads to and that is not in seen.
func (m *meter) attach(s *jsonschema.Schema, seen map[*jsonschema.Schema]bool) {
	if seen[s] {
		return
	}
	seen[s] = true
	same := sameValue(s)
	for _, sub := range slices.Concat(same, parts(s)) {
		m.attach(sub, seen)
	}
	// The subschema costs fixed whatever the value is, and each for every member or item.
	fixed := len(same)*step + (len(s.Required)+len(s.Dependencies)+len(s.DependentRequired))*step/4
	each := (1 + len(s.PatternProperties)) * step
	if len(parts(s)) == 0 && s.AdditionalProperties == nil {
		each = step / 16
	}
	format, unique := s.Format, s.UniqueItems
	s.Format = before(format, m, func(v any) int {
		switch v := v.(type) {
		case string:
			return fixed + len(v)/4
		case map[string]any:
			return fixed + len(v)*each
		case []any:
			if unique {
				return fixed + len(v)*each + comparisonCost(v)
			}
			return fixed + len(v)*each
		}
		return fixed
	})
	if s.Enum == nil && s.Const == nil {
		return
	}
	// These two are checked before the format, so they move behind a reference.
	inner := *s
	cost := 0
	if s.Enum != nil {
		cost += comparisonCost(s.Enum.Values)
	}
	if s.Const != nil {
		cost += comparisonCost(*s.Const)
	}
	s.Enum, s.Const = nil, nil
	s.Ref = &inner
	s.DraftVersion = 7 // in which nothing beside a reference counts
	s.Format = before(nil, m, func(any) int { return cost })
}

// before returns a format that charges the meter and then checks the given one, if any. The format is the one
// keyword that the validator lets its caller run before it goes into subschemas.
func before(format *jsonschema.Format, m *meter, cost func(any) int) *jsonschema.Format {
	if format == nil {
		format = &jsonschema.Format{Validate: func(any) error { return nil }}
	}
	return &jsonschema.Format{Name: format.Name, Validate: func(v any) error {
		if m.exhausted() || !m.charge(cost(v)) {
			return errTooManySteps
		}
		return format.Validate(v)
	}}
}

// comparisonCost returns the cost of comparing a value with another.
func comparisonCost(v any) (cost int) {
	switch v := v.(type) {
	case string:
		cost = len(v) / 16
	case json.Number:
		cost = step
	case []any:
		for _, item := range v {
			cost += comparisonCost(item)
		}
	case map[string]any:
		for name, member := range v {
			cost += comparisonCost(name) + comparisonCost(member)
		}
	}
	return cost + 2
}

// sameValue lists the subschemas that s applies to the value that it is given.
func sameValue(s *jsonschema.Schema) []*jsonschema.Schema {
	list := slices.Concat([]*jsonschema.Schema{s.Ref, s.RecursiveRef, s.Not, s.If, s.Then, s.Else}, s.AllOf, s.AnyOf, s.OneOf)
	if s.DynamicRef != nil {
		list = append(list, s.DynamicRef.Ref)
	}
	return schemasIn(slices.AppendSeq(list, maps.Values(s.DependentSchemas)), slices.Collect(maps.Values(s.Dependencies))...)
}

// parts lists the subschemas that s applies to members, their names, and items.
func parts(s *jsonschema.Schema) []*jsonschema.Schema {
	list := append([]*jsonschema.Schema{s.PropertyNames, s.UnevaluatedProperties, s.Contains, s.Items2020, s.UnevaluatedItems}, s.PrefixItems...)
	list = slices.AppendSeq(slices.AppendSeq(list, maps.Values(s.Properties)), maps.Values(s.PatternProperties))
	return schemasIn(list, s.AdditionalProperties, s.Items, s.AdditionalItems)
}

func schemasIn(list []*jsonschema.Schema, keywords ...any) []*jsonschema.Schema {
	for _, keyword := range keywords {
		switch v := keyword.(type) {
		case *jsonschema.Schema:
			list = append(list, v)
		case []*jsonschema.Schema:
			list = append(list, v...)
		}
	}
	return slices.DeleteFunc(list, func(s *jsonschema.Schema) bool { return s == nil })
}

// chain returns the length of the longest chain from s, which is past maxChain for a circle.
func chain(s *jsonschema.Schema, known map[*jsonschema.Schema]int) int {
	if known[s] == 0 {
		known[s] = maxChain + 1
		longest := 0
		for _, sub := range sameValue(s) {
			longest = max(longest, chain(sub, known))
		}
		known[s] = longest + 1
	}
	return known[s]
}

// A pattern is a regular expression that charges the meter for each match.
type pattern struct {
	*regexp.Regexp
	meter *meter
	size  int
}

func (p *pattern) MatchString(s string) bool {
	return p.meter.charge(p.size*len(s)/2) && p.Regexp.MatchString(s)
}

// pattern charges for compiling a regular expression, whose repetitions are written out in memory.
func (m *meter) pattern(text string) (jsonschema.Regexp, error) {
	if len(text) > maxPattern {
		return nil, fmt.Errorf("a pattern may have at most %d KiB", maxPattern>>10)
	}
	if !m.charge(len(text) * step) {
		return nil, errTooManySteps
	}
	tree, err := syntax.Parse(text, syntax.Perl)
	if err != nil {
		return nil, err
	}
	size, ranges := measurePattern(tree)
	if !m.charge(size*step + ranges) {
		return nil, errTooManySteps
	}
	compiled, err := regexp.Compile(text)
	return &pattern{compiled, m, size}, err
}

// measurePattern returns roughly the instructions of a pattern, and the size of its character classes.
func measurePattern(tree *syntax.Regexp) (size, ranges int) {
	size = 1
	if tree.Op == syntax.OpLiteral {
		size = len(tree.Rune)
	} else {
		ranges = len(tree.Rune)
	}
	for _, sub := range tree.Sub {
		s, r := measurePattern(sub)
		size, ranges = size+s, ranges+r
	}
	times := max(1, tree.Min, tree.Max)
	return size * times, ranges * times
}
