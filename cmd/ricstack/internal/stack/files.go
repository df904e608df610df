package stack

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/ricstack/ricstack/pkg/textfile"
)

// samples are the configuration files that the manifest names under local.files.
//
//go:embed config
var samples embed.FS

// sampleFiles returns the running components' configuration files by name, with this stack's addresses in them.
func (l Layout) sampleFiles() (map[string]string, error) {
	files := map[string]string{}
	for _, c := range l.running {
		for _, name := range c.Local.Files {
			sample, err := samples.ReadFile("config/" + name)
			if err != nil {
				return nil, err
			}
			files[name], err = l.expand(string(sample))
			if err != nil {
				return nil, fmt.Errorf("the sample file %s: %w", name, err)
			}
		}
	}
	return files, nil
}

// generatedCopy returns where a configuration file is kept as it was last generated.
func (l Layout) generatedCopy(name string) string { return l.File(filepath.Join(".generated", name)) }

// writeFiles writes the components' configuration. A file that the user has edited is left alone,
// which is told by comparing it with a copy of what was last generated. It returns the edited files
// that may be out of date, because what would be generated has changed since.
func writeFiles(l Layout, replacements map[string]string) ([]staleFile, error) {
	files, err := l.sampleFiles()
	if err != nil {
		return nil, err
	}
	maps.Copy(files, replacements)
	var stale []staleFile
	for _, name := range slices.Sorted(maps.Keys(files)) {
		wanted := []byte(files[name])
		current, err := os.ReadFile(l.File(name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		last, _ := os.ReadFile(l.generatedCopy(name)) // without the copy, the file counts as edited
		edited := err == nil && !bytes.Equal(current, last) && !bytes.Equal(current, wanted)
		if edited {
			if !bytes.Equal(last, wanted) {
				stale = append(stale, staleFile{path: l.File(name), generatedCopy: l.generatedCopy(name), last: string(last), wanted: files[name]})
			}
			continue
		}
		for _, path := range []string{l.File(name), l.generatedCopy(name)} {
			if err := writeConfig(path, wanted); err != nil {
				return nil, err
			}
		}
	}
	return stale, nil
}

func writeConfig(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	return textfile.Write(path, text, 0o640)
}
