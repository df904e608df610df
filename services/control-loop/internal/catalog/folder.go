package catalog

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/wake"
)

const scanInterval = time.Second

// A Folder holds policy files, which may come, change and go at any time.
type Folder struct {
	Path string // empty for none
	Log  logrus.FieldLogger

	current atomic.Pointer[Set]
	files   map[string]file
}

type file struct {
	Source
	sum [sha256.Size]byte // of the text, or of the failure to read it
}

// Current returns what the files defined when they were last read.
func (f *Folder) Current() *Set { return f.current.Load() }

// Refused returns the number of files that have an error.
func (f *Folder) Refused() (n float64) {
	for _, source := range f.Current().Sources() {
		if source.Problems.Err() != nil {
			n++
		}
	}
	return n
}

// Load reads the files. It fails, and changes nothing, only if the folder cannot be listed. Calls must
// not overlap.
func (f *Folder) Load(context.Context) error {
	if f.Path == "" {
		return nil
	}
	entries, err := os.ReadDir(f.Path)
	if err != nil {
		return fmt.Errorf("POLICY_DIR: %w", err)
	}
	files, changed := map[string]file{}, map[string]bool{}
	var sources []Source
	for _, entry := range entries {
		// Names with a leading dot are editors' locks, and the inner workings of a mounted ConfigMap.
		name := entry.Name()
		if entry.IsDir() || strings.HasPrefix(name, ".") || !slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(name))) {
			continue
		}
		files[name] = f.read(name)
		sources = append(sources, files[name].Source)
		if files[name].sum != f.files[name].sum {
			changed[name] = true
		}
	}
	if len(changed) == 0 && len(files) == len(f.files) {
		return nil
	}
	f.files = files
	f.current.Store(newSet(sources))
	for _, source := range f.Current().Sources() {
		log := f.Log.WithField("file", filepath.Join(f.Path, source.Name))
		if source.Problems.Err() != nil {
			log.WithError(source.Problems.Err()).Error("policy file refused")
		} else if changed[source.Name] {
			log.WithFields(logrus.Fields{"loops": len(source.File.Loops), "guards": len(source.File.Guards), "warnings": len(source.Problems)}).Info("policy file loaded")
		}
	}
	return nil
}

func (f *Folder) read(name string) file {
	last := f.files[name]
	text, err := textfile.Read(filepath.Join(f.Path, name))
	if err != nil {
		return file{Source{name, last.File, controlloop.Problems{{Message: err.Error()}}}, sha256.Sum256([]byte(err.Error()))}
	}
	sum := sha256.Sum256(text)
	if sum == last.sum {
		return last
	}
	parsed, problems := controlloop.Parse(text)
	if problems.Err() != nil {
		parsed = last.File
	}
	return file{Source{name, parsed, problems}, sum}
}

// Watch loads the files again and again until ctx ends.
func (f *Folder) Watch(ctx context.Context) {
	var failures retry.Streak
	for wake.Sleep(ctx, scanInterval, nil) {
		if err := f.Load(ctx); failures.Record(err) {
			f.Log.WithError(err).Error("cannot read the policy folder; the policies that were last read stay in force")
		}
	}
}
