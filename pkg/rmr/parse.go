package rmr

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// ParseTable reads the text of a route file, in any encoding and with any line endings, for a
// process that is known by the addresses in self. Records that name other senders are checked and
// then left out. Where the C library would guess, it returns an error with the line.
//
//	newrt|start[|<table id>]                  replaces all routes
//	mse|<type>[,<sender>]|<sub id>|<groups>   groups: a:1,b:1;c:1 or %meid
//	rte|<type>[,<sender>]|<groups>[|<sub id>]
//	newrt|end[|<record count>]
//
//	updatert|start[|<table id>]               edits the routes with mse, rte and del
//	del|<type>[,<sender>]|<sub id>
//	updatert|end[|<record count>]
//
//	meid_map|start[|<table id>]               edits who owns which meid
//	mme_ar|<host:port>|<meid> <meid> ...
//	mme_del|<meid> <meid> ...
//	meid_map|end|<record count>
func ParseTable(text []byte, self ...string) (*Table, error) {
	text, err := textfile.DecodeLossy(text)
	if err != nil {
		return nil, err
	}
	var table *Table
	l := loader{self: self}
	for line := range strings.SplitSeq(string(text), "\n") {
		if v := l.feed(line, table); v != nil {
			if v.err != nil {
				return nil, v.err
			}
			table = v.table
		}
	}
	switch {
	case l.open != nil && l.open.err != nil:
		return nil, l.open.err
	case l.open != nil:
		return nil, fmt.Errorf("line %d: %s|start has no %[2]s|end", l.open.line, l.open.kind)
	case table == nil:
		return nil, errors.New("there is no table: want records between newrt|start and newrt|end")
	}
	return table, nil
}

// maxRecords bounds the memory that one section can take.
const maxRecords = 1_000_000

// A loader assembles tables from lines, which may come from a file or from many messages.
type loader struct {
	self    []string
	line    int
	open    *section
	hasFull bool // a newrt has been loaded, so that there is something to update
}

// A section is the records since a start.
type section struct {
	kind, id string
	line     int
	table    *Table
	records  int
	err      error // the first fault
}

// A loadResult is a finished section, or a record that belongs to none.
type loadResult struct {
	id    string
	table *Table
	err   error
	// silent marks a loadResult that the route manager is not told of.
	silent bool
}

var errIncomplete = errors.New("table not complete")

// feed takes the next line. live is the table that a section starts from.
func (l *loader) feed(line string, live *Table) *loadResult {
	l.line++
	fields := splitRecord(line)
	if fields == nil {
		return nil
	}
	if kind := fields[0]; (kind == sectionNew || kind == sectionUpdate || kind == sectionMeids) && len(fields) > 1 {
		argument := append(fields, "")[2]
		switch strings.ToLower(fields[1]) {
		case "start", "begin":
			return l.start(kind, argument, live)
		case "end":
			return l.end(kind, argument)
		}
	}
	s := l.open
	if s == nil {
		return &loadResult{err: l.atLine(applyRecord(nil, "", fields, nil)), silent: true}
	}
	s.records++
	if s.err == nil && s.records > maxRecords {
		s.err = l.atLine(fmt.Errorf("a table may have at most %d records", maxRecords))
	}
	if s.err == nil {
		s.err = l.atLine(applyRecord(s.table, s.kind, fields, l.self))
	}
	return nil
}

func (l *loader) start(kind, id string, live *Table) (abandoned *loadResult) {
	if l.open != nil {
		abandoned = &loadResult{id: l.open.id, err: l.open.err}
		if abandoned.err == nil {
			abandoned.err = l.atLine(errIncomplete)
		}
	}
	l.open = &section{kind: kind, id: id, line: l.line, table: live.clone()}
	if kind == sectionNew {
		clear(l.open.table.Routes)
	}
	return abandoned
}

func (l *loader) end(kind, count string) *loadResult {
	s := l.open
	l.open = nil
	if s == nil {
		return &loadResult{err: l.atLine(fmt.Errorf("%s|end has no %[1]s|start", kind))}
	}
	v := &loadResult{id: s.id, err: s.err}
	declared, err := strconv.Atoi(count)
	switch {
	case s.kind == sectionUpdate && !l.hasFull:
		v.err = l.atLine(errors.New("updatert needs a newrt before it"))
		v.silent = true
	case v.err != nil:
	case s.kind != kind:
		v.err = l.atLine(fmt.Errorf("%s|end closes a %s|start", kind, s.kind))
	case count != "" && (err != nil || declared != s.records):
		v.err = l.atLine(fmt.Errorf("the record count says %.40s, but there are %d", count, s.records))
	default:
		v.table = s.table
		l.hasFull = l.hasFull || kind == sectionNew
	}
	return v
}

func (l *loader) atLine(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", l.line, err)
}
