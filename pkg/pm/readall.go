package pm

import (
	"bytes"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/ricstack/ricstack/pkg/spool"
)

// A workspace is what reading one report leaves for the next. A new buffer would be grown, and copied,
// nine times for a report of 200 kB.
type workspace struct {
	unzip gzip.Reader
	text  bytes.Buffer
}

const (
	// maxKept is the size past which a workspace's buffer goes to the caller instead of being copied.
	maxKept = 1 << 20
	// maxGrown is the size past which a report waits in a temporary file until its length is known. A
	// buffer that doubles would take four times [MaxReport] before it found that a report is too large.
	maxGrown = 30 << 20
)

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// ReadAll returns the content of a stored report, gzipped or not, up to [MaxReport]. An error that
// wraps [spool.ErrDisk] says nothing about the report.
func ReadAll(r io.Reader) ([]byte, error) {
	w := workspaces.Get().(*workspace)
	content, err := decompressWith(&w.unzip, r, MaxReport)
	if err != nil {
		return nil, err
	}
	w.text.Reset()
	switch n, err := w.text.ReadFrom(io.LimitReader(content, maxGrown)); {
	case err != nil:
		return nil, err
	case n == maxGrown:
		return readThroughFile(io.MultiReader(&w.text, content))
	case w.text.Cap() > maxKept:
		return w.text.Bytes(), nil
	}
	defer workspaces.Put(w)
	return bytes.Clone(w.text.Bytes()), nil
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
