package deploy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// A Variable is one of a daemon's environment.
type Variable struct {
	Name string
	// Value may have placeholders; see [Expand].
	Value string
	// Comment is the one on its line of the manifest, without the "#".
	Comment string
}

// InConfigFolder reports whether the value is a container's /config, or a path in it.
func (v Variable) InConfigFolder() bool { return strings.HasPrefix(v.Value+"/", "/config/") }

// Env holds variables in the order of the manifest.
type Env []Variable

// Get returns the variable of that name.
func (e Env) Get(name string) (Variable, bool) {
	i := e.index(name)
	if i < 0 {
		return Variable{}, false
	}
	return e[i], true
}

func (e Env) index(name string) int {
	return slices.IndexFunc(e, func(v Variable) bool { return v.Name == name })
}

// With returns e with the variables of other, which replace those of the same names.
func (e Env) With(other Env) Env {
	merged := slices.Clone(e)
	for _, v := range other {
		if i := merged.index(v.Name); i >= 0 {
			merged[i] = v
		} else {
			merged = append(merged, v)
		}
	}
	return merged
}

var (
	variableName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	// Helm reads YAML 1.1, in which these words are booleans. E2_UDP_ADDR: off would become "false".
	yaml11Boolean = regexp.MustCompile(`^(?i:y|n|yes|no|on|off)$`)
)

// UnmarshalYAML reads a mapping of names to single values.
func (e *Env) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind != yaml.MappingNode {
		return fmt.Errorf("line %d: want variables, as NAME: value", node.Line)
	}
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := pair[0], pair[1]
		comment := strings.TrimSpace(strings.TrimPrefix(value.LineComment, "#"))
		if value.Kind == yaml.AliasNode {
			value = value.Alias
		}
		switch {
		case !variableName.MatchString(key.Value):
			return fmt.Errorf("line %d: %q is not a variable's name", key.Line, key.Value)
		case e.index(key.Value) >= 0:
			return fmt.Errorf("line %d: %s is set twice", key.Line, key.Value)
		case value.Kind != yaml.ScalarNode || value.Tag == "!!null":
			return fmt.Errorf(`line %d: %s needs a single value; "" unsets it`, key.Line, key.Value)
		case value.Style == 0 && yaml11Boolean.MatchString(value.Value):
			return fmt.Errorf("line %d: write %q in quotes, or Helm takes it for a boolean", key.Line, value.Value)
		}
		*e = append(*e, Variable{Name: key.Value, Value: value.Value, Comment: comment})
	}
	return nil
}

var placeholder = regexp.MustCompile(`<([a-z]+)(?::([^<>\s]+))?>`)

// Expand replaces each <kind> and <kind:argument> in the text with what resolve returns for it.
func Expand(text string, resolve func(kind, argument string) (string, error)) (string, error) {
	var expanded strings.Builder
	for {
		bounds := placeholder.FindStringIndex(text)
		if bounds == nil {
			return expanded.String() + text, nil
		}
		parts := placeholder.FindStringSubmatch(text)
		value, err := resolve(parts[1], parts[2])
		if err != nil {
			return "", fmt.Errorf("%s: %w", parts[0], err)
		}
		expanded.WriteString(text[:bounds[0]] + value)
		text = text[bounds[1]:]
	}
}
