package yamldoc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

const (
	// MaxDepth is the deepest nesting of mappings and lists that is accepted, aliases included.
	MaxDepth = jsondoc.MaxDepth
	// MaxAliasBytes bounds what all the aliases of a text may stand for: the length of the
	// scalars that they repeat, and 8 bytes for each value.
	MaxAliasBytes = 8 << 20

	// The parser takes some 300 bytes for each value, and cannot be stopped. So a YAML text may have
	// freeMarks of the signs that start a value, and one more for every bytesPerMark of its length.
	freeMarks    = 250_000
	bytesPerMark = 16

	// maxSearched is the size of the largest text that is parsed again to find a fault's very line.
	maxSearched = 512 << 10
)

// Parse reads one YAML document or JSON value, in any encoding that textfile.Decode takes.
// A text with no document gives a Null node. A fault in the text is a *jsondoc.Error.
func Parse(raw []byte) (*Node, error) {
	docs, err := ParseAll(raw)
	switch {
	case err != nil:
		return nil, err
	case len(docs) == 0:
		return &Node{Line: 1, Column: 1}, nil
	case len(docs) > 1:
		return nil, docs[1].Errorf("a second YAML document starts here, and only one is expected")
	}
	return docs[0], nil
}

// ParseAll is [Parse] for documents separated by "---". Empty ones are left out.
func ParseAll(raw []byte) ([]*Node, error) {
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, &jsondoc.Error{Reason: err.Error()}
	}
	// Not all JSON passes a YAML parser: surrogate pairs, long keys and leading tabs do not.
	var jsonErr error
	if t := bytes.TrimSpace(text); len(t) > 0 && (t[0] == '{' || t[0] == '[') {
		jsonErr = jsondoc.Check(text)
		if jsonErr == nil {
			return []*Node{parseJSON(text)}, nil
		}
	}
	if limit := freeMarks + len(text)/bytesPerMark; marks(text) > limit {
		if jsonErr != nil {
			return nil, jsonErr
		}
		reason := fmt.Sprintf("the YAML is too dense: at this length it may have %d commas, brackets, keys and list items", limit)
		return nil, &jsondoc.Error{Reason: reason}
	}
	var docs []*Node
	b := builder{anchors: map[*yaml.Node]*built{}}
	dec := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var doc yaml.Node
		switch err := dec.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return docs, nil
		case err != nil && jsonErr != nil:
			return nil, jsonErr
		case err != nil:
			return nil, syntaxError(text, err)
		}
		v, err := b.build(doc.Content[0], 0)
		if err != nil {
			return nil, err
		}
		if v.node.Kind != Null {
			docs = append(docs, v.node)
		}
	}
}

// marks counts the signs that may start a value, also in strings and comments.
func marks(text []byte) (n int) {
	for i, c := range text {
		switch c {
		case ',', '[', '{':
			n++
		case ':', '-', '?':
			if i+1 == len(text) || text[i+1] <= ' ' || text[i+1] >= 0x80 { // YAML has line ends outside ASCII
				n++
			}
		}
	}
	return n
}

// ToJSON is [Parse] and then [Node.JSON].
func ToJSON(raw []byte) ([]byte, error) {
	n, err := Parse(raw)
	if err != nil {
		return nil, err
	}
	return n.JSON(), nil
}

// Decode is [Parse] and then [Node.Decode].
func Decode(raw []byte, v any) error {
	n, err := Parse(raw)
	if err != nil {
		return err
	}
	return n.Decode(v)
}

var (
	parserMessage = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)
	number        = regexp.MustCompile(`^(?:[-+]?(?:\.\d+|(?:0|[1-9]\d*)(?:\.\d*)?)(?:[eE][-+]?\d+)?|0x[0-9a-fA-F]{1,64}|0o[0-7]{1,64})$`)
)

func syntaxError(text []byte, err error) error {
	m := parserMessage.FindStringSubmatch(err.Error())
	if m == nil {
		return &jsondoc.Error{Reason: "not YAML: " + err.Error()}
	}
	// The parser names the line before the fault, or the one on which the enclosing value begins, or
	// none. The fault is on the first line up to which the text already fails in the same way.
	line, _ := strconv.Atoi(m[1])
	lines := bytes.SplitAfter(text, []byte("\n"))
	line = min(max(line, 1), len(lines))
	if len(text) <= maxSearched {
		line += sort.Search(len(lines)-line, func(i int) bool {
			return parserError(bytes.Join(lines[:line+i], nil)).Error() == err.Error()
		})
	}
	reason := m[2]
	if bytes.HasPrefix(bytes.TrimLeft(lines[line-1], " "), []byte("\t")) {
		reason = "the line is indented with a tab, and YAML takes only spaces"
	}
	return &jsondoc.Error{Line: line, Column: 1, Reason: "not YAML: " + reason}
}

// parserError returns io.EOF for a text without a fault.
func parserError(text []byte) (err error) {
	dec := yaml.NewDecoder(bytes.NewReader(text))
	for err == nil {
		err = dec.Decode(&yaml.Node{})
	}
	return err
}

// built is a node with the size and height that it has once its aliases are written out.
type built struct {
	node         *Node
	size, height int
}

type builder struct {
	anchors map[*yaml.Node]*built // an anchor enters once its value is complete
	aliased int
}

func errorAt(y *yaml.Node, format string, args ...any) error {
	return &jsondoc.Error{Line: y.Line, Column: y.Column, Reason: fmt.Sprintf(format, args...)}
}

func (b *builder) build(y *yaml.Node, depth int) (*built, error) {
	if y.Kind == yaml.AliasNode {
		return b.alias(y, depth)
	}
	v := &built{node: &Node{Line: y.Line, Column: y.Column}, size: 8 + len(y.Value)}
	if y.Kind == yaml.ScalarNode {
		v.node.Kind = scalarKind(y)
		if v.node.Kind != Null {
			v.node.Text = y.Value
		}
	} else if err := b.collection(v, y, depth); err != nil {
		return nil, err
	}
	if y.Anchor != "" {
		b.anchors[y] = v
	}
	return v, nil
}

func (b *builder) alias(y *yaml.Node, depth int) (*built, error) {
	v := b.anchors[y.Alias]
	if v == nil {
		return nil, errorAt(y, "the alias *%s is inside the value that it names", y.Value)
	}
	b.aliased += v.size
	if b.aliased > MaxAliasBytes {
		return nil, errorAt(y, "with the alias *%s, aliases stand for more than %d MiB", y.Value, MaxAliasBytes>>20)
	}
	if depth+v.height > MaxDepth {
		return nil, errorAt(y, "with the alias *%s, values are nested deeper than %d levels", y.Value, MaxDepth)
	}
	return v, nil
}

func (b *builder) collection(v *built, y *yaml.Node, depth int) error {
	if depth >= MaxDepth {
		return errorAt(y, "values are nested deeper than %d levels", MaxDepth)
	}
	children := make([]*Node, len(y.Content))
	v.height = 1
	for i, c := range y.Content {
		child, err := b.build(c, depth+1)
		if err != nil {
			return err
		}
		children[i] = child.node
		v.size += child.size
		v.height = max(v.height, child.height+1)
	}
	if y.Kind == yaml.SequenceNode {
		v.node.Kind, v.node.Items = List, children
		return nil
	}
	var own members
	var merged []*Node
	for i := 0; i < len(children); i += 2 {
		at, key, value := y.Content[i], children[i], children[i+1]
		switch {
		case at.Tag == "!!merge" && value.Kind == List:
			merged = append(merged, value.Items...)
		case at.Tag == "!!merge":
			merged = append(merged, value)
		case key.Kind == List || key.Kind == Map:
			return errorAt(at, "a key must be text, and this one is %s", key.Kind)
		case key.Kind == Null:
			own.set(Member{at.Value, at.Line, value})
		default:
			own.set(Member{key.Text, at.Line, value})
		}
	}
	for _, from := range merged {
		if from.Kind != Map {
			return from.Errorf("<< merges mappings, and this is %s", from.Kind)
		}
		for _, m := range from.Members {
			if _, taken := own.index[m.Key]; !taken {
				own.set(m)
			}
		}
	}
	v.node.Kind, v.node.Members = Map, own.list
	return nil
}

func scalarKind(y *yaml.Node) Kind {
	const quoted = yaml.SingleQuotedStyle | yaml.DoubleQuotedStyle | yaml.LiteralStyle | yaml.FoldedStyle
	if y.Style&yaml.TaggedStyle != 0 {
		if !slices.Contains([]string{"!!int", "!!float", "!!bool", "!!null"}, y.Tag) {
			return String
		}
	} else if y.Style&quoted != 0 {
		return String
	}
	switch y.Value {
	case "", "~", "null", "Null", "NULL":
		return Null
	case "true", "True", "TRUE", "false", "False", "FALSE":
		return Bool
	}
	if number.MatchString(y.Value) {
		return Number
	}
	return String
}

// members collects a mapping in order. A repeated key keeps its first place and its last value.
type members struct {
	list  []Member
	index map[string]int
}

func (ms *members) set(m Member) {
	if i, ok := ms.index[m.Key]; ok {
		ms.list[i] = m
		return
	}
	if ms.index == nil {
		ms.index = map[string]int{}
	}
	ms.index[m.Key] = len(ms.list)
	ms.list = append(ms.list, m)
}

// jsonReader builds nodes from JSON that has been checked.
type jsonReader struct {
	dec               *json.Decoder
	text              []byte
	pos, line, column int
}

func parseJSON(text []byte) *Node {
	r := jsonReader{dec: json.NewDecoder(bytes.NewReader(text)), text: text, line: 1, column: 1}
	r.dec.UseNumber()
	return r.value()
}

func (r *jsonReader) value() *Node {
	for end := int(r.dec.InputOffset()); r.pos < end || strings.IndexByte(" \t\n,:", r.text[r.pos]) >= 0; r.pos++ {
		if c := r.text[r.pos]; c == '\n' {
			r.line, r.column = r.line+1, 1
		} else if c&0xC0 != 0x80 {
			r.column++
		}
	}
	n := &Node{Line: r.line, Column: r.column}
	token, _ := r.dec.Token()
	switch t := token.(type) {
	case bool:
		n.Kind, n.Text = Bool, strconv.FormatBool(t)
	case json.Number:
		n.Kind, n.Text = Number, t.String()
	case string:
		n.Kind, n.Text = String, t
	case json.Delim:
		var ms members
		for r.dec.More() {
			v := r.value() // in an object, the key
			if t == '[' {
				n.Items = append(n.Items, v)
			} else {
				ms.set(Member{v.Text, v.Line, r.value()})
			}
		}
		_, _ = r.dec.Token()
		n.Kind = List
		if t == '{' {
			n.Kind, n.Members = Map, ms.list
		}
	}
	return n
}
