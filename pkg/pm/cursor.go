package pm

import (
	"encoding/json"
	"iter"
	"strconv"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A cursor walks JSON that has no white space between its tokens, which is how programs write it and
// what keeps this short and fast. The first fault moves it to the end, where every loop stops.
type cursor struct {
	text   []byte
	pos    int
	failed *jsondoc.Error
}

func (c *cursor) fail(reason string) {
	if c.failed == nil {
		c.failed = &jsondoc.Error{Reason: reason}
	}
	c.pos = len(c.text)
}

// within reports whether there has been a fault, and if so puts step before its JSON pointer.
func (c *cursor) within(step func() string) bool {
	if c.failed != nil {
		c.failed.Pointer = jsondoc.Pointer(step()) + c.failed.Pointer
	}
	return c.failed != nil
}

// take consumes the literal if it comes next.
func (c *cursor) take(literal string) bool {
	end := c.pos + len(literal)
	if end > len(c.text) || string(c.text[c.pos:end]) != literal {
		return false
	}
	c.pos = end
	return true
}

// members yields the name of each member of an object, and where the member starts. The caller
// consumes the value.
func (c *cursor) members() iter.Seq2[[]byte, int] {
	return func(yield func([]byte, int) bool) {
		if !c.take("{") {
			c.fail("want an object")
		}
		for more := c.failed == nil && !c.take("}"); more; more = c.separator("}") {
			start := c.pos
			name := c.string()
			if !c.take(":") {
				c.fail("want a colon")
			}
			if !yield(name, start) || c.within(func() string { return string(name) }) {
				return
			}
		}
	}
}

// elements yields once for each element of an array. The original converter writes null for some
// empty ones.
func (c *cursor) elements() iter.Seq[int] {
	return func(yield func(int) bool) {
		if c.take("null") {
			return
		}
		if !c.take("[") {
			c.fail("want an array")
		}
		for i, more := 0, c.failed == nil && !c.take("]"); more; i, more = i+1, c.separator("]") {
			if !yield(i) || c.within(func() string { return strconv.Itoa(i) }) {
				return
			}
		}
	}
}

// separator reports whether another item follows.
func (c *cursor) separator(closing string) bool {
	if c.take(",") {
		return true
	}
	if !c.take(closing) {
		c.fail("want a comma")
	}
	return false
}

// plainUntil returns the offset of the first byte from i on that a string does not hold as it is.
func plainUntil(text []byte, i int) int {
	for i < len(text) && inString[text[i]] {
		i++
	}
	return i
}

// string returns the content of a string, and nothing for null.
func (c *cursor) string() []byte {
	start := c.pos
	if !c.take(`"`) {
		if !c.take("null") {
			c.fail("want a string")
		}
		return nil
	}
	c.pos = plainUntil(c.text, c.pos)
	if c.take(`"`) {
		return c.text[start+1 : c.pos-1]
	}
	c.pos = start
	var decoded string
	if json.Unmarshal(c.value(), &decoded) != nil {
		c.fail("want a string")
	}
	return []byte(decoded)
}

// value consumes a value of any kind, and returns it as it is written.
func (c *cursor) value() []byte {
	start, depth, quoted := c.pos, 0, false
scan:
	for ; c.pos < len(c.text); c.pos++ {
		switch b := c.text[c.pos]; {
		case b == '"':
			quoted = !quoted
		case quoted && b == '\\' && c.pos+1 < len(c.text):
			c.pos++
		case quoted:
		case b <= ' ' || depth == 0 && (b == ',' || b == ':' || b == '}' || b == ']'):
			break scan
		case b == '{' || b == '[':
			depth++
		case b == '}' || b == ']':
			depth--
		}
	}
	value := c.text[start:c.pos]
	if plain := len(value) >= 2 && value[0] == '"' && value[len(value)-1] == '"' && plainUntil(value, 1) == len(value)-1; !plain && !json.Valid(value) {
		c.fail("want a value")
	}
	return value
}
