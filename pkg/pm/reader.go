package pm

import (
	"bytes"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/ricstack/ricstack/pkg/spool"
)

const (
	// maxKept is the size past which a reader does not keep a report's memory for the next.
	maxKept = 1 << 20
	// maxGrown is the size past which a report waits in a temporary file until its length is known. A
	// buffer that doubles would take four times [MaxReport] before it found that a report is too large.
	maxGrown = 30 << 20
)

// A Reader reads one stored report after another into the same memory, which spares a busy program
// most of its garbage collections. The zero value is ready.
type Reader struct {
	unzip   gzip.Reader
	text    bytes.Buffer
	results []result
}

// Read is [ReadAll] and [ParseReport], and also returns the length of the JSON. The report is valid
// until the next call.
func (r *Reader) Read(stored io.Reader) (_ *Report, size int, _ error) {
	defer func() {
		if r.text.Cap() > maxKept {
			r.text, r.results = bytes.Buffer{}, nil
		}
	}()
	text, err := r.readAll(stored)
	if err != nil {
		return nil, 0, err
	}
	r.results = r.results[:0]
	report, err := parseOne(text, &r.results)
	return report, len(text), err
}

// ReadAll returns the content of a stored report, gzipped or not, up to [MaxReport]. An error that
// wraps [spool.ErrDisk] says nothing about the report.
func ReadAll(stored io.Reader) ([]byte, error) { return new(Reader).readAll(stored) }

func (r *Reader) readAll(stored io.Reader) ([]byte, error) {
	content, err := decompressWith(&r.unzip, stored, MaxReport)
	if err != nil {
		return nil, err
	}
	r.text.Reset()
	switch n, err := r.text.ReadFrom(io.LimitReader(content, maxGrown)); {
	case err != nil:
		return nil, err
	case n == maxGrown:
		return readThroughFile(io.MultiReader(&r.text, content))
	}
	return r.text.Bytes(), nil
}

func readThroughFile(content io.Reader) ([]byte, error) {
	var whole spool.Buffer
	defer whole.Close()
	if _, err := io.Copy(&whole, content); err != nil {
		return nil, err
	}
	text := make([]byte, whole.Size())
	_, err := io.ReadFull(whole.Reader(), text)
	return text, err
}
