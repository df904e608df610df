// Package yamldoc reads YAML, and JSON, that people wrote into a tree whose nodes know their line.
// It bounds nesting and aliases, never rounds a number, and converts to and from JSON. Start with
// [Parse].
//
// Scalars follow YAML 1.2: yes, no, on, off and dates are strings. So are numbers that JSON cannot
// hold (.inf, .nan) or that YAML versions read differently (010, 1_000). Merge keys (<<) are
// applied, and of two equal keys the later one wins, as in the Java tools that these files come from.
package yamldoc

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// Kind is the sort of value that a [Node] holds.
type Kind uint8

// The kinds are those of JSON.
const (
	Null Kind = iota
	Bool
	Number
	String
	List
	Map
)

// String names the kind as an error message would: "a list".
func (k Kind) String() string {
	return [...]string{"empty", "a boolean", "a number", "a string", "a list", "a mapping"}[k]
}

// A Node is one value. An alias shares its anchor's nodes, so a tree is for reading only.
// The methods accept a nil Node, which stands for a value that is absent.
type Node struct {
	Kind         Kind
	Line, Column int      // from 1
	Text         string   // a scalar as it was written, so that "version: 1.10" is "1.10"; empty for Null
	Items        []*Node  // of a List
	Members      []Member // of a Map, in the document's order
}

// A Member is one entry of a mapping.
type Member struct {
	Key   string
	Line  int // of the key
	Value *Node
}

// Is reports whether n is of kind k. An absent value is Null.
func (n *Node) Is(k Kind) bool {
	if n == nil {
		return k == Null
	}
	return n.Kind == k
}

// Get follows keys and list indexes down from n. It returns nil if there is no such value.
func (n *Node) Get(path ...string) *Node {
	for _, step := range path {
		n = n.child(step)
	}
	return n
}

func (n *Node) child(step string) *Node {
	for _, m := range n.Entries() {
		if m.Key == step {
			return m.Value
		}
	}
	if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(n.Elements()) {
		return n.Items[i]
	}
	return nil
}

// Scalar returns the text of a string, number or boolean, and "" for anything else.
func (n *Node) Scalar() string {
	if n == nil {
		return ""
	}
	return n.Text
}

// Entries returns the members of a mapping, and nil for anything else.
func (n *Node) Entries() []Member {
	if n == nil {
		return nil
	}
	return n.Members
}

// Elements returns the items of a list, and nil for anything else.
func (n *Node) Elements() []*Node {
	if n == nil {
		return nil
	}
	return n.Items
}

// Errorf returns a *jsondoc.Error at n's place in the document.
func (n *Node) Errorf(format string, args ...any) error {
	e := &jsondoc.Error{Reason: fmt.Sprintf(format, args...)}
	if n != nil {
		e.Line, e.Column = n.Line, n.Column
	}
	return e
}

// Decode stores n in v by the rules of jsondoc.Decode, and so by v's json tags. A fault is a
// *jsondoc.Error with the line in the original text, and a pointer that starts at n.
func (n *Node) Decode(v any) error {
	err := jsondoc.Decode(n.JSON(), v)
	var at *jsondoc.Error
	if n == nil || !errors.As(err, &at) {
		return err
	}
	unescape := strings.NewReplacer("~1", "/", "~0", "~")
	for _, step := range strings.Split(at.Pointer, "/")[1:] {
		next := n.child(unescape.Replace(step))
		if next == nil {
			break
		}
		n = next
	}
	return &jsondoc.Error{Line: n.Line, Column: n.Column, Pointer: at.Pointer, Reason: at.Reason}
}

// JSON returns n as compact JSON, with members in the document's order.
func (n *Node) JSON() []byte { return n.appendJSON(nil) }

// MarshalJSON lets a Node stand inside a value that is encoded.
func (n *Node) MarshalJSON() ([]byte, error) { return n.JSON(), nil }

func (n *Node) appendJSON(b []byte) []byte {
	switch {
	case n.Is(Null):
		return append(b, "null"...)
	case n.Kind == Bool:
		return append(b, strings.ToLower(n.Text)...)
	case n.Kind == Number:
		return append(b, jsonNumber(n.Text)...)
	case n.Kind == String:
		return appendString(b, n.Text)
	case n.Kind == List:
		b = append(b, '[')
		for i, item := range n.Items {
			if i > 0 {
				b = append(b, ',')
			}
			b = item.appendJSON(b)
		}
		return append(b, ']')
	}
	b = append(b, '{')
	for i, m := range n.Members {
		if i > 0 {
			b = append(b, ',')
		}
		b = m.Value.appendJSON(append(appendString(b, m.Key), ':'))
	}
	return append(b, '}')
}

func appendString(b []byte, s string) []byte {
	quoted, _ := jsondoc.Encode(s) // a string always encodes
	return append(b, quoted...)
}

// jsonNumber respells the forms that only YAML has: 0x1f, 0o17, +1, .5 and 5.
func jsonNumber(s string) string {
	if strings.HasPrefix(s, "0x") || strings.HasPrefix(s, "0o") {
		if i, ok := new(big.Int).SetString(s, 0); ok {
			return i.String()
		}
	}
	sign := ""
	if strings.HasPrefix(s, "-") {
		sign = "-"
	}
	s = strings.TrimLeft(s, "+-")
	whole, rest, dotted := strings.Cut(s, ".")
	if !dotted {
		return sign + s
	}
	if whole == "" {
		whole = "0"
	}
	if rest == "" || rest[0] == 'e' || rest[0] == 'E' {
		rest = "0" + rest
	}
	return sign + whole + "." + rest
}
