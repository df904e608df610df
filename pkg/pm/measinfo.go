package pm

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/ricstack/ricstack/pkg/pm/internal/xmlscan"
)

const infoTail = "]}"

// counters are the measurement types of one measInfo.
type counters struct {
	names []byte // as JSON strings, each followed by a comma
	list  []counterName
}

type counterName struct{ p, from, to int }

func (t *counters) add(p int, name []byte) {
	from := len(t.names)
	t.names = append(appendString(t.names, bytes.Trim(name, xmlscan.Space)), ',')
	t.list = append(t.list, counterName{p, from, len(t.names)})
}

// position returns where the counter with this p is in the sorted list, from 1, or else 0.
func (t *counters) position(p int) int {
	if p >= 1 && p <= len(t.list) && t.list[p-1].p == p {
		return p
	}
	if i, found := slices.BinarySearchFunc(t.list, p, func(c counterName, p int) int { return cmp.Compare(c.p, p) }); found {
		return i + 1
	}
	return 0
}

func (c *converter) measInfo(e *entity) {
	c.infoHead = appendString(append(c.infoHead[:0], `{"measInfoId":{"sMeasInfoId":`...), c.Attr("measInfoId"))
	t := &c.counters
	t.names, t.list = t.names[:0], t.list[:0]
	objects := 0
	for c.Child() {
		name := string(c.Name())
		switch {
		case name == "measValue":
			objects++
			if objects == 1 {
				c.openValues()
			} else {
				c.separateValues()
			}
			c.measValue()
		case (name == "measType" || name == "measTypes") && objects > 0:
			c.Fail("a measInfo names counters after its first <measValue>")
		case name == "measType":
			c.Learn(&c.typeLeaf, "p")
			for p, text, ok := c.p(), c.Text(), true; ok; p, text, ok = c.Leaf(&c.typeLeaf) {
				t.add(p, text)
			}
		case name == "measTypes":
			for word, rest := nextWord(c.Text()); len(word) > 0; word, rest = nextWord(rest) {
				t.add(len(t.list)+1, word)
			}
		case name == "granPeriod" && !e.hasPeriod:
			var err error
			if text := c.attr("duration"); text != "" {
				e.period, err = parseSeconds(text)
				e.hasPeriod = true
			}
			if err != nil {
				c.Fail("duration %v", err)
			}
			c.Skip()
		default:
			c.Skip()
		}
		if len(t.names) > maxEntry {
			c.Fail("the counter names of one measInfo take more than %d MiB", maxEntry>>20)
		}
	}
	if objects == 0 {
		c.openValues()
	}
	c.out = append(c.out, infoTail...)
	c.flush(flushSize)
}

func (c *converter) p() int {
	text := bytes.Trim(c.Attr("p"), xmlscan.Space)
	p, err := strconv.Atoi(string(text))
	if err != nil || p < 0 {
		c.Fail("<%s> needs a number as its p, and has %.20q", c.Name(), text)
	}
	return p
}

// openValues writes the entry up to its first object.
func (c *converter) openValues() {
	t := &c.counters
	slices.SortFunc(t.list, func(a, b counterName) int { return cmp.Compare(a.p, b.p) })
	c.infoHead = append(c.infoHead, `},"measTypes":{"sMeasTypesList":[`...)
	head := c.infoHead
	for i, name := range t.list {
		if i > 0 && name.p == t.list[i-1].p {
			c.Fail("two counters of one measInfo have p=%d", name.p)
		}
		head = append(head, t.names[name.from:name.to]...)
	}
	head = append(trimComma(head), `]},"measValuesList":[`...)
	c.infoHead = head
	c.out = append(c.out, head...)
}

func (c *converter) separateValues() {
	c.flush(flushSize)
	// The second condition keeps the copies of very long heads to a small share of the report.
	if at := c.file.bodies.Size() + int64(len(c.out)); at-c.lastCut >= partSize && at-c.lastCut >= 256*int64(len(c.infoHead)) {
		c.cuts = append(c.cuts, cut{at, string(c.infoHead)})
		c.lastCut = at
	}
	c.out = append(c.out, ',')
}

// nextWord splits at XML's white space, which is all that scanned text has below '!'.
func nextWord(text []byte) (word, rest []byte) {
	from := 0
	for from < len(text) && text[from] <= ' ' {
		from++
	}
	to := from
	for to < len(text) && text[to] > ' ' {
		to++
	}
	return text[from:to], text[to:]
}
