package pm

import (
	"errors"
	"io"
	"strings"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/pm/internal/xmlscan"
)

const (
	flushSize = 128 << 10
	partSize  = 1 << 20
	// maxEntry bounds what is held while an element is read: the counters of a measInfo, or the
	// results of a measValue, as JSON.
	maxEntry = 8 << 20
	// maxHeaders bounds what is kept about all the measData of a file, which is about 100,000 of them.
	maxHeaders = 64 << 20
)

var errHeadersTooLarge = fault.New(ErrTooLarge, "the headers of the file's reports take more than %d MiB", maxHeaders>>20)

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Convert reads a measurement file of TS 32.435 or TS 28.532, gzipped or not, and returns a report for
// each of its measData. Memory does not grow with the file: large reports wait in a temporary file,
// since their headers need the footer, and since a damaged file must give no report at all.
func Convert(r io.Reader, origin Origin) (*File, error) {
	content, err := decompress(r, MaxFile)
	if err != nil {
		return nil, err
	}
	return convert(content, origin)
}

func convert(r io.Reader, origin Origin) (*File, error) {
	c := &converter{Scanner: xmlscan.New(r), file: new(File), hash: xxhash.New()}
	out := buffers.Get().(*[]byte)
	c.out = (*out)[:0]
	c.root()
	*out = c.out
	buffers.Put(out)
	err := c.Err()
	if err == nil {
		err = c.finish(origin)
	}
	if err != nil {
		return nil, errors.Join(err, c.file.Close())
	}
	return c.file, nil
}

// A converter has a method for each element. The two formats differ only in a few names.
type converter struct {
	*xmlscan.Scanner
	file     *File
	envelope envelope
	entities []entity
	kept     int // bytes, against maxHeaders

	out     []byte // JSON that is not yet in the file
	hash    *xxhash.Digest
	cuts    []cut
	lastCut int64

	counters             counters
	infoHead             []byte
	heads                []resultHead
	typeLeaf, resultLeaf xmlscan.Leaf
}

func (c *converter) root() {
	if !c.Root() {
		return
	}
	// TS 28.550, from which 28.532 took the format, writes the name with a capital.
	if name := string(c.Name()); name != "measCollecFile" && !strings.EqualFold(name, "measDataFile") {
		c.Fail("this is not a 3GPP measurement file: the root element is <%s>, not <measCollecFile> or <measDataFile>", name)
	}
	for c.Child() {
		switch string(c.Name()) {
		case "fileHeader":
			c.envelope.vendor = c.attr("vendorName")
			c.headerOrFooter()
		case "fileFooter":
			c.headerOrFooter()
		case "measData":
			c.measData()
		default:
			c.Skip()
		}
	}
	c.End()
}

// attr returns the first of the attributes that has a value.
func (c *converter) attr(names ...string) string {
	for _, name := range names {
		if value := c.Attr(name); len(value) > 0 {
			return string(value)
		}
	}
	return ""
}

func (c *converter) headerOrFooter() {
	e := &c.envelope
	for c.Child() {
		if string(c.Name()) == "fileSender" {
			e.sender, e.product = c.attr("localDn", "senderName"), c.attr("elementType", "senderType")
		}
		c.timestamp(&e.begin, "beginTime")
		c.timestamp(&e.end, "endTime")
		c.Skip()
	}
}

func (c *converter) timestamp(m *timestamp, name string) {
	if text := c.attr(name); text != "" {
		m.time, m.err = parseTime(text)
		if m.err != nil {
			m.err = c.Errorf("%s %v", name, m.err)
		}
	}
}

func (c *converter) measData() {
	var e entity
	from, infos := c.file.bodies.Size(), 0
	c.hash.Reset()
	c.cuts, c.lastCut = nil, from
	for c.Child() {
		switch string(c.Name()) {
		case "managedElement", "measEntity", "measuredEntity":
			e.dn, e.label, e.version = c.attr("localDn"), c.attr("userLabel"), c.attr("swVersion")
			c.Skip()
		case "measInfo":
			infos++
			if infos > 1 {
				c.out = append(c.out, ',')
			}
			c.measInfo(&e)
		default:
			c.Skip()
		}
	}
	c.flush(0)
	e.digest = c.hash.Sum64()
	c.kept += headerSize + len(e.dn) + len(e.label) + len(e.version)
	if c.kept > maxHeaders {
		c.Stop(errHeadersTooLarge)
	}
	c.entities = append(c.entities, e)
	c.file.reports = append(c.file.reports, spooled{from: from, to: c.file.bodies.Size(), cuts: c.cuts})
}

// flush moves the pending JSON to the file, if there is at least so much.
func (c *converter) flush(least int) {
	if len(c.out) >= least {
		_, _ = c.hash.Write(c.out)
		if _, err := c.file.bodies.Write(c.out); err != nil {
			c.Stop(err)
		}
		c.out = c.out[:0]
	}
}
