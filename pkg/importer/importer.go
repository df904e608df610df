// Package importer walks the files in which an original component kept its state, one JSON object a
// file, and accounts for every one of them. Start with [New].
package importer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// parallelFiles lets the writes of many files share one commit.
const parallelFiles = 16

var errSkip = errors.New("skipped")

// Skipf returns the error with which a load function passes over one file, and says why.
func Skipf(format string, args ...any) error { return fault.New(errSkip, format, args...) }

// An Import is one run over one folder.
type Import struct {
	root string
	out  io.Writer
	mu   sync.Mutex
}

// New starts on dir, which is the original's data folder or the "database" folder in it. It must
// hold at least one of the named folders.
func New(dir string, out io.Writer, folders ...string) (*Import, error) {
	if _, err := os.Stat(dir); err != nil {
		return nil, err
	}
	for _, root := range []string{filepath.Join(dir, "database"), dir} {
		if slices.ContainsFunc(folders, func(name string) bool { return isDir(filepath.Join(root, name)) }) {
			return &Import{root: root, out: out}, nil
		}
	}
	return nil, fmt.Errorf("%s has none of the folders %s, nor a folder \"database\" that has", dir, strings.Join(folders, ", "))
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Each decodes every file below the folders, at any depth, and hands it to load, several at a time.
// load must keep what is already stored, so that an import can be repeated, and reports whether it
// added the record. A file that cannot be read, or for which load returns [Skipf], is named and passed
// over; any other error ends the import. kind names the records in the summary, as in "policies".
func Each[T any](ctx context.Context, im *Import, kind string, folders []string, load func(context.Context, T) (added bool, err error)) error {
	var added, present, skipped int
	count := func(path string, isNew bool, err error) error {
		im.mu.Lock()
		defer im.mu.Unlock()
		switch {
		case errors.Is(err, errSkip):
			skipped++
			fmt.Fprintf(im.out, "skipped %q: %v\n", path, err)
		case err != nil:
			return fmt.Errorf("import %q: %w", path, err)
		case isNew:
			added++
		default:
			present++
		}
		return nil
	}

	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(parallelFiles)
	for _, folder := range folders {
		if top := filepath.Join(im.root, folder); isDir(top) {
			_ = filepath.WalkDir(top+"/", func(path string, entry fs.DirEntry, err error) error { // it fails only as groupCtx does
				if err != nil {
					return count(path, false, Skipf("%w", err))
				}
				if !entry.IsDir() {
					group.Go(func() error {
						isNew, err := loadFile(groupCtx, path, load)
						return count(path, isNew, err)
					})
				}
				return groupCtx.Err()
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(im.out, "%s: %d imported, %d already there, %d skipped\n", kind, added, present, skipped)
	return err
}

func loadFile[T any](ctx context.Context, path string, load func(context.Context, T) (bool, error)) (bool, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return false, Skipf("it is not a plain file")
	}
	var record T
	text, err := textfile.Read(path)
	if err == nil {
		err = jsondoc.Decode(text, &record)
	}
	if err != nil {
		return false, Skipf("%s", strings.TrimPrefix(err.Error(), path+": "))
	}
	return load(ctx, record)
}
