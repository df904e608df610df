package pm

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/spool"
)

// A File holds the reports of one input, which has been read to its end and found whole.
type File struct {
	bodies  spool.Buffer
	reports []spooled
}

// A spooled report is head, then its part of the bodies, then tail.
type spooled struct {
	head, tail string
	from, to   int64
	cuts       []cut
}

// A cut is a place between two objects at which a report can be divided.
type cut struct {
	at   int64
	info string // opens the entry of measInfoList that goes on there
}

// Open reads XML as [Convert] does, or JSON reports that follow each other. Either may be gzipped.
func Open(r io.Reader) (*File, error) {
	content, err := decompress(r, MaxFile)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(&counter{r: content})
	start, err := buffered.Peek(buffered.Size())
	// What is passed over here is white space and byte-order marks, in any Unicode encoding.
	first := slices.IndexFunc(start, func(c byte) bool { return c > ' ' && c < 0x80 })
	switch {
	case len(start) == 0 && errors.Is(err, io.EOF):
		return nil, errors.New("the file is empty")
	case first < 0 || start[first] == '<':
		return convert(buffered, Origin{})
	case start[first] != '{':
		return nil, errors.New("this is neither a 3GPP measurement file in XML nor a PM report in JSON")
	}
	text, err := ReadAll(buffered)
	if err != nil {
		return nil, err
	}
	reports, err := parseReports(text, new([]result))
	if err != nil {
		return nil, err
	}
	f := new(File)
	for _, report := range reports {
		from := f.bodies.Size()
		if _, err := f.bodies.Write(report.text[:report.length]); err != nil {
			return nil, errors.Join(err, f.Close())
		}
		f.reports = append(f.reports, spooled{from: from, to: f.bodies.Size()})
	}
	return f, nil
}

// Close releases the reports.
func (f *File) Close() error { return f.bodies.Close() }

// Len returns the number of reports.
func (f *File) Len() int { return len(f.reports) }

// JSON returns a reader of one report, which has no line breaks.
func (f *File) JSON(i int) io.Reader {
	r := f.reports[i]
	return io.MultiReader(strings.NewReader(r.head), f.bodies.Section(r.from, r.to), strings.NewReader(r.tail))
}

// Report loads one report into memory.
func (f *File) Report(i int) (*Report, error) {
	r := f.reports[i]
	return f.load(r.head, r.from, r.to, r.tail)
}

// Parts loads one report a megabyte or so at a time. Each part is a report with the same header, and
// together they have every result, in order.
func (f *File) Parts(i int) iter.Seq2[*Report, error] {
	return func(yield func(*Report, error) bool) {
		r := f.reports[i]
		last := cut{at: r.from}
		for _, next := range r.cuts {
			if !yield(f.load(r.head+last.info, last.at, next.at, infoTail+r.tail)) {
				return
			}
			last = cut{at: next.at + int64(len(",")), info: next.info}
		}
		yield(f.load(r.head+last.info, last.at, r.to, r.tail))
	}
}

func (f *File) load(head string, from, to int64, tail string) (*Report, error) {
	if to-from > MaxReport {
		return nil, errReportTooLarge
	}
	text := bytes.NewBuffer(make([]byte, 0, len(head)+int(to-from)+len(tail)+bytes.MinRead))
	text.WriteString(head)
	if _, err := text.ReadFrom(f.bodies.Section(from, to)); err != nil {
		return nil, err
	}
	text.WriteString(tail)
	return ParseReport(text.Bytes())
}
