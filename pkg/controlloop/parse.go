package controlloop

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A File is what one policy file defines.
type File struct {
	Loops  []Loop
	Guards []Guard
}

// A Problem is one thing that is wrong with a file.
type Problem struct {
	Line int `json:"line,omitempty"` // from 1; 0 if it concerns the whole file
	// Warning marks a problem that does not keep the file from being used.
	Warning bool   `json:"warning,omitempty"`
	Message string `json:"message"`
}

func (p Problem) String() string {
	if p.Line == 0 {
		return p.Message
	}
	return fmt.Sprintf("line %d: %s", p.Line, p.Message)
}

// Problems are in the order of their lines.
type Problems []Problem

// Err returns an error that lists the problems other than warnings, or nil if there are none.
func (ps Problems) Err() error {
	var lines []string
	for _, p := range ps {
		if !p.Warning {
			lines = append(lines, p.String())
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return errors.New(strings.Join(lines, "; "))
}

// Parse reads YAML or JSON in any of the language's forms: controlLoop with its policies (versions 1
// to 3), guards, a TOSCA policy, or a TOSCA template that lists policies. It reports every problem.
// The file is empty unless all of them are warnings.
func Parse(text []byte) (File, Problems) {
	documents, err := yamldoc.ParseAll(text)
	if fault, ok := errors.AsType[*jsondoc.Error](err); ok {
		return File{}, Problems{{Line: fault.Line, Message: fault.Reason}}
	} else if err != nil {
		return File{}, Problems{{Message: err.Error()}}
	} else if len(documents) == 0 {
		return File{}, Problems{{Message: "the file is empty"}}
	}
	var r reader
	for _, document := range documents {
		r.document(document)
	}
	return r.finish()
}

// A reader goes on after a problem, so that one pass finds them all.
type reader struct {
	file     File
	problems Problems
}

func (r *reader) finish() (File, Problems) {
	slices.SortStableFunc(r.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	if r.problems.Err() != nil {
		return File{}, r.problems
	}
	return r.file, r.problems
}

func (r *reader) document(root *yamldoc.Node) {
	doc := object{r: r, node: root, line: root.Line}
	switch {
	case doc.has("controlLoop"):
		r.plainLoop(doc)
	case doc.has("guards") || doc.has("guard"):
		r.plainGuards(doc)
	case doc.has("topology_template"):
		r.template(doc)
	case doc.has("type") && doc.has("properties"):
		r.toscaPolicy(doc, "", false)
	default:
		r.fail(doc.line, "this is no control-loop policy: want controlLoop, guards, topology_template, or a TOSCA policy's type and properties")
	}
}

func (r *reader) fail(line int, format string, args ...any) {
	r.problems = append(r.problems, Problem{Line: line, Message: fmt.Sprintf(format, args...)})
}

func (r *reader) warn(line int, format string, args ...any) {
	r.problems = append(r.problems, Problem{Line: line, Warning: true, Message: fmt.Sprintf(format, args...)})
}

// An object is a mapping of the file, which may be absent. Its methods report a value of the wrong
// kind, and then return what they do for one that is missing.
type object struct {
	r    *reader
	node *yamldoc.Node
	line int
}

func (o object) has(key string) bool { return o.node.Get(key) != nil }

func (o object) blank(key string) bool {
	value := o.node.Get(key)
	return value.Is(yamldoc.Null) || value.Is(yamldoc.String) && strings.TrimSpace(value.Text) == ""
}

// lineOf returns the line of a key, or the mapping's own if it lacks the key.
func (o object) lineOf(key string) int {
	for _, m := range o.node.Entries() {
		if m.Key == key {
			return m.Line
		}
	}
	return o.line
}

func (o object) wrong(key, want string) {
	value := o.node.Get(key)
	got := value.Kind.String()
	if value.Text != "" {
		got = strconv.Quote(value.Text)
	}
	o.r.fail(o.lineOf(key), "%s is %s; want %s", key, got, want)
}

func (o object) text(key string) string {
	value := o.node.Get(key)
	if value.Is(yamldoc.List) || value.Is(yamldoc.Map) {
		o.wrong(key, "text")
	}
	return strings.TrimSpace(value.Scalar())
}

func (o object) required(key, owner string) string {
	if o.blank(key) {
		o.r.fail(o.lineOf(key), "%s has no %s", owner, key)
	}
	return o.text(key)
}

func (o object) count(key string, fallback int) int {
	if o.blank(key) {
		return fallback
	}
	// Java tools that pass a template on write 60 as 60.0.
	n, err := strconv.ParseInt(strings.TrimSuffix(strings.TrimSpace(o.node.Get(key).Scalar()), ".0"), 10, 32)
	if err != nil || n < 0 {
		o.wrong(key, fmt.Sprintf("an integer from 0 to %d", math.MaxInt32))
		return fallback
	}
	return int(n)
}

// flag also takes YAML 1.1's words, as the original's reader does.
func (o object) flag(key string) bool {
	word := o.node.Get(key).Scalar()
	if !o.blank(key) && !oneOf(word, "true", "yes", "on", "false", "no", "off") {
		o.wrong(key, "true or false")
	}
	return oneOf(word, "true", "yes", "on")
}

func (o object) child(key string) object {
	if !o.blank(key) && !o.node.Get(key).Is(yamldoc.Map) {
		o.wrong(key, "a mapping")
		return object{r: o.r, line: o.lineOf(key)}
	}
	return object{o.r, o.node.Get(key), o.lineOf(key)}
}

func (o object) children(key string) (list []object) {
	if !o.blank(key) && !o.node.Get(key).Is(yamldoc.List) {
		o.wrong(key, "a list")
	}
	for _, item := range o.node.Get(key).Elements() {
		if item.Is(yamldoc.Map) {
			list = append(list, object{o.r, item, item.Line})
		} else {
			o.r.fail(item.Line, "an entry of %s is %v; want a mapping", key, item.Kind)
		}
	}
	return list
}

// texts reads a list of scalars, or a lone one.
func (o object) texts(key string) (list []string) {
	if !o.blank(key) && !o.node.Get(key).Is(yamldoc.List) {
		return []string{o.text(key)}
	}
	for _, item := range o.node.Get(key).Elements() {
		if item.Scalar() == "" {
			o.r.fail(item.Line, "an entry of %s is empty, or is not text", key)
		}
		list = append(list, strings.TrimSpace(item.Scalar()))
	}
	return list
}

// only warns of other keys, since a misspelt one would silently leave a default in force.
func (o object) only(keys ...string) {
	for _, m := range o.node.Entries() {
		if !slices.Contains(keys, m.Key) {
			o.r.warn(m.Line, "the key %q is unknown, and is ignored", m.Key)
		}
	}
}
