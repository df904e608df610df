// Package pm turns 3GPP performance measurement files into JSON reports, and filters those.
//
// [Convert] reads the XML of TS 32.435 or TS 28.532 as a stream. [ParseReport] indexes a report once,
// after which [Report.Select] cuts from it what any number of filters ask for. [Open] takes a file of
// either kind.
package pm

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/ricstack/ricstack/pkg/fault"
)

const (
	// MaxFile is the size of the largest XML file, after decompression.
	MaxFile = 2 << 30
	// MaxReport is the size of the largest JSON that is read into memory, after decompression.
	MaxReport = 1 << 30

	// Measurements shrink 10 to 100 times in gzip, and a run of one byte 1,000 times. Past freeSize, a
	// file that has grown more than maxRatio times is taken for a bomb.
	freeSize = 64 << 20
	maxRatio = 500
)

// ErrTooLarge is wrapped by the error for a file that is past a limit.
var ErrTooLarge = errors.New("pm: too large")

// decompress returns the content of r, gzipped or not, which fails past the limit.
func decompress(r io.Reader, limit int64) (io.Reader, error) {
	return decompressWith(new(gzip.Reader), r, limit)
}

func decompressWith(unzip *gzip.Reader, r io.Reader, limit int64) (io.Reader, error) {
	raw := &counter{r: r}
	buffered := bufio.NewReader(raw)
	c := &content{r: buffered, raw: raw, limit: limit}
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		if err := unzip.Reset(buffered); err != nil {
			return nil, fmt.Errorf("the gzip header is damaged: %w", err)
		}
		c.r, c.zipped = unzip, true
	}
	return c, nil
}

// A counter also repeats an error, which bufio reports only once.
type counter struct {
	r   io.Reader
	n   int64
	err error
}

func (c *counter) Read(p []byte) (n int, _ error) {
	if c.err == nil {
		n, c.err = c.r.Read(p)
		c.n += int64(n)
	}
	return n, c.err
}

type content struct {
	r        io.Reader
	raw      *counter
	zipped   bool
	n, limit int64
}

func (c *content) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	switch {
	case c.n > c.limit:
		return 0, fault.New(ErrTooLarge, "the content is larger than the limit of %d MiB", c.limit>>20)
	case c.n > freeSize && c.n > maxRatio*c.raw.n:
		return 0, fault.New(ErrTooLarge, "the gzip data expands past %d MiB and more than %d times, which is the limit", freeSize>>20, maxRatio)
	case !c.zipped || err == nil || errors.Is(err, io.EOF):
		return n, err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return n, fmt.Errorf("the file is truncated: its gzip data ends after %d bytes", c.raw.n)
	}
	return n, fmt.Errorf("read the gzip data: %w", err)
}
