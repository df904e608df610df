package pm

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/ricstack/ricstack/pkg/pm/internal/xmlscan"
)

func (c *converter) measValue() {
	c.out = appendString(append(c.out, `{"measObjInstId":`...), c.Attr("measObjLdn"))
	c.out = append(c.out, `,"suspectFlag":"`...)
	flag := len(c.out) // where "false" starts, in case a <suspect> follows the results
	suspect := false
	c.out = append(c.out, `false","measResults":[`...)
	c.plainResults()
	for c.Child() {
		switch string(c.Name()) {
		case "r":
			c.Learn(&c.resultLeaf, "p")
			position := c.position(c.p())
			c.out = append(appendString(appendResultHead(c.out, position), c.Text()), "},"...)
		case "measResults":
			c.measResults()
		case "suspect":
			suspect = c.boolean()
		default:
			c.Skip()
		}
		if len(c.out)-flag > maxEntry {
			c.Fail("the results of one measValue take more than %d MiB", maxEntry>>20)
		}
		c.plainResults()
	}
	c.out = append(trimComma(c.out), "]}"...)
	if suspect {
		c.out = slices.Replace(c.out, flag, flag+len("false"), []byte("true")...)
	}
}

// plainResults takes <r> elements for as long as they are written in the usual way.
func (c *converter) plainResults() {
	out := c.out
	for {
		p, text, ok := c.Leaf(&c.resultLeaf)
		if !ok {
			c.out = out
			return
		}
		out = append(appendResultHead(out, c.position(p)), '"')
		out = append(append(out, text...), `"},`...)
	}
}

func (c *converter) position(p int) int {
	position := c.counters.position(p)
	if position == 0 {
		c.Fail("a result has p=%d, and no counter of its measInfo does", p)
	}
	return position
}

// measResults refuses a list of the wrong length, since it cannot tell which value is whose.
func (c *converter) measResults() {
	want := len(c.counters.list)
	n, rest := c.plainValues(c.Text(), want)
	for word, rest := nextWord(rest); len(word) > 0; word, rest = nextWord(rest) {
		n++
		if n <= want {
			c.out = append(appendString(appendResultHead(c.out, n), word), "},"...)
		}
	}
	if n != want && n != 0 {
		c.Fail("<measResults> has %d values for %d counters", n, want)
	}
}

// A resultHead is a result up to its value, padded so that it is copied without a call.
type resultHead struct {
	text   [headCapacity]byte
	length int
}

const (
	headCapacity = 32
	maxHeads     = 4096
)

// plainValues writes the values at the front of a list that need no escape, up to limit, and
// returns their number and what is left.
//
// The JSON of a list is six times its size, and most values have a few bytes, so the time goes to
// calling memmove and to guessing where each ends. This takes eight bytes at once instead.
func (c *converter) plainValues(text []byte, limit int) (n int, rest []byte) {
	limit = min(limit, maxHeads)
	for p := len(c.heads) + 1; p <= limit; p++ {
		var h resultHead
		h.length = len(append(appendResultHead(h.text[:0], p), '"'))
		c.heads = append(c.heads, h)
	}
	if bytes.IndexByte(text, '"') >= 0 || bytes.IndexByte(text, '\\') >= 0 {
		return 0, text
	}
	end := len(c.out)
	out := slices.Grow(c.out, limit*(headCapacity+len(`"},`))+len(text)+8)
	out = out[:cap(out)]
	size := len(text)
	text = append(text, "        "...)
	i := 0
	for heads := c.heads[:limit]; n < len(heads) && i < size; i++ {
		if text[i] <= ' ' {
			continue
		}
		*(*[headCapacity]byte)(out[end:]) = heads[n].text
		end += heads[n].length
		for length := 8; length == 8; i, end = i+length, end+length {
			word := binary.LittleEndian.Uint64(text[i:])
			binary.LittleEndian.PutUint64(out[end:], word)
			length = bytesBeforeSpace(word)
		}
		*(*[3]byte)(out[end:]) = [3]byte{'"', '}', ','}
		n++
		end += 3
	}
	c.out = out[:end]
	return n, text[min(i, size):size]
}

// bytesBeforeSpace counts the bytes of a little-endian word up to the first below '!', or gives 8.
func bytesBeforeSpace(word uint64) int {
	const ones = 0x0101010101010101
	return bits.TrailingZeros64((word-ones*'!')&^word&(ones*0x80)) / 8
}

func (c *converter) boolean() bool {
	switch text := bytes.ToLower(bytes.Trim(c.Text(), xmlscan.Space)); string(text) {
	case "true", "1":
		return true
	case "false", "0", "":
	default:
		c.Fail("<suspect> must be true or false, and is %.20q", text)
	}
	return false
}
