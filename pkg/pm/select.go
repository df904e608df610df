package pm

import (
	"iter"
	"math"
	"slices"
	"time"
)

// Select appends to dst a report with each result that at least one of the filters selects, and
// reports whether there was any. Its lists of counters hold only those that are left, in order of
// first use.
func (r *Report) Select(dst []byte, filters ...*Filter) (_ []byte, matched bool) {
	var positions, used []int32
	for in, s := range r.selections(filters) {
		if !matched {
			dst = append(append(dst, r.text[:r.list.from]...), '[')
			matched = true
		}
		if len(positions) < len(in.names) {
			positions = make([]int32, len(in.names))
		}
		dst = append(r.openWith(dst, in.others), `"measTypes":{"sMeasTypesList":[`...)
		for _, result := range s.results {
			if positions[result.counter] == 0 {
				used = append(used, result.counter)
				positions[result.counter] = int32(len(used))
				dst = append(append(dst, r.bytes(in.names[result.counter])...), ',')
			}
		}
		dst = append(trimComma(dst), `]},"measValuesList":[`...)
		dst = slices.Grow(dst, s.size()+r.length-int(r.list.to))
		from := 0
		for i, o := range s.objects {
			dst = append(r.openWith(dst, o.others), `"measResults":[`...)
			for _, result := range s.results[from:s.ends[i]] {
				dst = append(appendP(dst, int(positions[result.counter])), r.bytes(result.others)...)
				dst = append(trimComma(dst), "},"...)
			}
			dst = append(trimComma(dst), "]},"...)
			from = s.ends[i]
		}
		dst = append(trimComma(dst), "]},"...)
		for _, counter := range used {
			positions[counter] = 0
		}
		used = used[:0]
	}
	if matched {
		dst = append(append(trimComma(dst), ']'), r.text[r.list.to:r.length]...)
	}
	return dst, matched
}

// size returns about how long the objects' JSON is.
func (s *selection) size() (n int) {
	for _, o := range s.objects {
		n += int(o.others.to-o.others.from) + len(`{,"measResults":[]},`)
	}
	for _, result := range s.results {
		n += int(result.others.to-result.others.from) + len(`{"p":123,},`)
	}
	return n
}

// openWith opens an object with these members, for more to follow.
func (r *Report) openWith(dst []byte, members span) []byte {
	dst = append(dst, '{')
	if members.to == 0 {
		return dst
	}
	return append(append(dst, r.bytes(members)...), ',')
}

// A Row is one value, with all that identifies it.
type Row struct {
	Source     string
	Start, End time.Time // in UTC; zero if the report does not say
	Entity     string
	InfoID     string
	Object     string
	Counter    string
	Value      string
	Suspect    bool
}

// Rows yields the values that at least one of the filters selects.
func (r *Report) Rows(filters ...*Filter) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		row := Row{Source: r.source, Start: epoch(r.startTime), End: epoch(r.lastTime), Entity: r.dn}
		for in, s := range r.selections(filters) {
			row.InfoID = ""
			if len(in.id) > 2 && in.id[0] == '{' {
				row.InfoID = member(in.id[1:len(in.id)-1], "sMeasInfoId", "iMeasInfoId")
			}
			from := 0
			for i, o := range s.objects {
				row.Object, row.Suspect = o.id, o.suspect
				for _, result := range s.results[from:s.ends[i]] {
					row.Counter = string(unquote(r.bytes(in.names[result.counter])))
					row.Value = member(r.bytes(result.others), "sValue", "iValue", "rValue")
					if !yield(row) {
						return
					}
				}
				from = s.ends[i]
			}
		}
	}
}

func epoch(microseconds []byte) time.Time {
	if n := number(microseconds); n > 0 && n < math.MaxInt64 {
		return time.UnixMicro(int64(n)).UTC()
	}
	return time.Time{}
}

// member returns the text of the first of the members that has one of the names. VES has a name
// for each type of value.
func member(members []byte, names ...string) string {
	c := cursor{text: members}
	for c.pos < len(members) {
		name := c.string()
		c.take(":")
		value := c.value()
		for _, wanted := range names {
			switch {
			case string(name) != wanted:
			case value[0] == '"' || value[0] == 'n':
				return string(unquote(value))
			default:
				return string(value)
			}
		}
		c.take(",")
	}
	return ""
}
