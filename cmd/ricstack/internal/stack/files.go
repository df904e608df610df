package stack

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// writeFiles writes the components' configuration. A file that the user has edited is left alone,
// which is told by comparing it with a copy of what was last generated. It returns the edited files
// that may be out of date, because what would be generated has changed since.
func writeFiles(l Layout, components []Component, replacements map[string]string) (stale []string, _ error) {
	files := map[string]string{}
	for _, c := range components {
		if c.Files != nil {
			maps.Copy(files, c.Files(l))
		}
	}
	maps.Copy(files, replacements)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path, reference, text := l.File(name), l.File(filepath.Join(".generated", name)), []byte(files[name])
		current, err := os.ReadFile(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if last, _ := os.ReadFile(reference); err == nil && !bytes.Equal(current, last) && !bytes.Equal(current, text) {
			if !bytes.Equal(last, text) {
				stale = append(stale, path)
			}
			continue
		}
		for _, target := range []string{path, reference} {
			if err := os.MkdirAll(filepath.Dir(target), 0o750); err != nil {
				return nil, err
			}
			if err := textfile.Write(target, text, 0o640); err != nil {
				return nil, err
			}
		}
	}
	return stale, nil
}
