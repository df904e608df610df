package pm

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

var errReportTooLarge = fault.New(ErrTooLarge, "the report is larger than the limit of %d MiB", MaxReport>>20)

// A Report is an index into the JSON of one report. It is safe for concurrent use.
type Report struct {
	text      []byte // may go on past the report
	length    int
	extra     []byte // members that had to be moved together
	list      span   // measInfoList
	source    string
	dn        string
	startTime []byte
	lastTime  []byte
	infos     []*info
}

// A span is a part of the text, or, if it starts past the end of that, of extra. Unlike slices, a
// million of them cost the garbage collector nothing.
type span struct{ from, to uint32 }

func (r *Report) bytes(s span) []byte {
	if n := uint32(len(r.text)); s.from > n {
		return r.extra[s.from-n-1 : s.to-n-1]
	}
	return r.text[s.from:s.to]
}

// An info is one entry of measInfoList.
type info struct {
	id      []byte // as JSON
	others  span   // its other members
	names   []span // of the counters, as JSON strings
	objects []object
	// oneClass is set if all objects have the same class, as they nearly always do.
	oneClass bool

	index    sync.Once
	byName   map[string]int32 // the last counter of each name
	sameName map[int32]int32  // the previous counter of the same name
}

type object struct {
	id, class string
	suspect   bool
	others    span
	results   []result
	highest   int32 // p
	dense     bool  // result i is of counter i
}

type result struct {
	counter int32 // from 0
	others  span  // its members but p
}

// SourceName returns the name of the node that sent the report.
func (r *Report) SourceName() string { return r.source }

// ParseReport indexes the JSON of one report. The report keeps text, which must not change.
func ParseReport(text []byte) (*Report, error) { return parseOne(text, new([]result)) }

func parseOne(text []byte, block *[]result) (*Report, error) {
	reports, err := parseReports(text, block)
	if err != nil {
		return nil, err
	}
	if len(reports) != 1 {
		return nil, fmt.Errorf("want one report, and there are %d", len(reports))
	}
	return reports[0], nil
}

// parseReports allocates results in the free part of block, which it replaces when that is used up.
func parseReports(text []byte, block *[]result) (reports []*Report, err error) {
	if !bytes.HasPrefix(text, []byte(`{"`)) || len(text) > 2 && text[2] == 0 || !utf8.Valid(text) {
		if text, err = textfile.ToUTF8(text); err != nil {
			return nil, err
		}
	}
	if len(text) > MaxReport {
		return nil, errReportTooLarge
	}
	pos := 0
	for {
		pos = len(text) - len(bytes.TrimLeft(text[pos:], " \t\r\n"))
		if pos == len(text) {
			return reports, nil
		}
		report, length, err := parseCompact(text[pos:], block)
		if err != nil {
			var compact []byte
			if compact, length, err = compactNext(text, pos); err == nil {
				report, _, err = parseCompact(compact, block)
			}
		}
		if err != nil {
			return nil, err
		}
		reports = append(reports, report)
		pos += length
	}
}

// compactNext returns the document at pos without its white space, and the length that it had.
func compactNext(text []byte, pos int) (compact []byte, length int, err error) {
	var out bytes.Buffer
	if pos == 0 && json.Compact(&out, text) == nil {
		return out.Bytes(), len(text), nil
	}
	var raw json.RawMessage
	if err = json.NewDecoder(bytes.NewReader(text[pos:])).Decode(&raw); err == nil {
		err = json.Compact(&out, raw)
		return out.Bytes(), len(raw), err
	}
	at, reason := len(text), "the file is truncated: it ends inside a report"
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		at, reason = min(at, pos+max(0, int(syntax.Offset)-1)), syntax.Error()
	}
	before := text[:at]
	return nil, 0, &jsondoc.Error{
		Line: bytes.Count(before, []byte{'\n'}) + 1, Column: utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1, Reason: reason,
	}
}

// classOf returns the name in the last RDN of a DN. A comma that is escaped, or that no name
// follows, belongs to a value.
func classOf(dn string) string {
	for end := len(dn); end > 0; {
		comma := strings.LastIndexByte(dn[:end], ',')
		for comma > 0 && dn[comma-1] == '\\' {
			comma = strings.LastIndexByte(dn[:comma], ',')
		}
		if name, _, found := strings.Cut(dn[comma+1:end], "="); found {
			return strings.TrimSpace(name)
		}
		end = comma
	}
	return ""
}

// unquote returns the content of a string that the parser has passed.
func unquote(quoted []byte) []byte {
	return (&cursor{text: quoted}).string()
}
