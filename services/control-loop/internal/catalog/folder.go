package catalog

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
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

// A FileStore keeps the last good text of each policy file, by its name.
type FileStore interface {
	GoodFiles(context.Context) (map[string][]byte, error)
	SetGoodFiles(context.Context, map[string][]byte) error
}

// A Folder holds policy files, which may come, change and go at any time.
type Folder struct {
	Path string // empty for none
	// AllowEmpty lets the daemon start on a folder without policies, though it had some before.
	AllowEmpty bool
	Store      FileStore
	Log        logrus.FieldLogger

	current atomic.Pointer[Set]
	files   map[string]file
	unsaved bool // the store lacks a change of the files
}

type file struct {
	Source
	goodText []byte            // from which Source.File was read, or nil
	sum      [sha256.Size]byte // of the latest text, or of the failure to read it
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

// Open reads the files for the first time. It refuses a folder that is probably the wrong one: the daemon
// would drop every event as one for an unknown loop, and run the deployed loops without their guards.
func (f *Folder) Open(ctx context.Context) error {
	if f.Path == "" {
		return nil
	}
	stored, err := f.Store.GoodFiles(ctx)
	if err != nil {
		return err
	}
	f.files = map[string]file{}
	for name, text := range stored {
		parsed, _ := controlloop.Parse(text)
		f.files[name] = file{Source: Source{Name: name, File: parsed}, goodText: text}
	}
	files, err := f.readAll()
	if err != nil {
		return err
	}
	if len(stored) > 0 && len(goodTexts(files)) == 0 && !f.AllowEmpty {
		return fmt.Errorf("POLICY_DIR: %s has no policies, and the last start had %s; events wait until the folder has some, or ALLOW_EMPTY_POLICY_DIR=true is set",
			f.Path, strings.Join(slices.Sorted(maps.Keys(stored)), ", "))
	}
	f.apply(files)
	return f.save(ctx)
}

// Watch reads the files again and again until ctx ends.
func (f *Folder) Watch(ctx context.Context) {
	var readFailures, saveFailures retry.Streak
	for wake.Sleep(ctx, scanInterval, nil) {
		files, err := f.readAll()
		if readFailures.Record(err) {
			f.Log.WithError(err).Error("cannot read the policy folder; the policies that were last read stay in force")
		}
		if err == nil {
			f.apply(files)
		}
		if err := f.save(ctx); saveFailures.Record(err) && ctx.Err() == nil {
			f.Log.WithError(err).Warn("cannot store the good versions of the policy files; retrying")
		}
	}
}

// readAll fails only if the folder cannot be listed.
func (f *Folder) readAll() (map[string]file, error) {
	if f.Path == "" {
		return nil, nil
	}
	entries, err := os.ReadDir(f.Path)
	if err != nil {
		return nil, fmt.Errorf("POLICY_DIR: %w", err)
	}
	files := map[string]file{}
	for _, entry := range entries {
		// Names with a leading dot are editors' locks, and the inner workings of a mounted ConfigMap.
		name := entry.Name()
		if entry.IsDir() || strings.HasPrefix(name, ".") || !slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(name))) {
			continue
		}
		files[name] = f.read(name)
	}
	return files, nil
}

// read leaves a file's last good version in force if the present one has an error.
func (f *Folder) read(name string) file {
	next := f.files[name]
	next.Name = name
	text, err := textfile.Read(filepath.Join(f.Path, name))
	if err != nil {
		next.Problems = controlloop.Problems{{Message: err.Error()}}
		next.sum = sha256.Sum256([]byte(err.Error()))
		return next
	}
	sum := sha256.Sum256(text)
	if sum == next.sum {
		return next
	}
	parsed, problems := controlloop.Parse(text)
	next.sum = sum
	next.Problems = problems
	if problems.Err() == nil {
		next.File = parsed
		next.goodText = text
	}
	return next
}

// apply puts the files in force, and logs what has changed.
func (f *Folder) apply(files map[string]file) {
	before := f.files
	if maps.EqualFunc(files, before, func(a, b file) bool { return a.sum == b.sum }) {
		return
	}
	var sources []Source
	for _, name := range slices.Sorted(maps.Keys(files)) {
		sources = append(sources, files[name].Source)
	}
	f.files = files
	f.unsaved = true
	f.current.Store(newSet(sources))

	for _, source := range f.Current().Sources() {
		log := f.Log.WithFields(logrus.Fields{"file": filepath.Join(f.Path, source.Name), "loops": len(source.File.Loops), "guards": len(source.File.Guards)})
		if err := source.Problems.Err(); err != nil {
			log.WithError(err).Error("policy file refused; its last good version, if it had one, stays in force")
		} else if files[source.Name].sum != before[source.Name].sum {
			log.WithField("warnings", len(source.Problems)).Info("policy file loaded")
		}
	}
	for name := range goodTexts(before) {
		if _, present := files[name]; !present {
			f.Log.WithField("file", filepath.Join(f.Path, name)).Warn("policy file is gone; its loops and guards are no longer in force")
		}
	}
}

func (f *Folder) save(ctx context.Context) error {
	if !f.unsaved {
		return nil
	}
	if err := f.Store.SetGoodFiles(ctx, goodTexts(f.files)); err != nil {
		return err
	}
	f.unsaved = false
	return nil
}

func goodTexts(files map[string]file) map[string][]byte {
	texts := map[string][]byte{}
	for name, f := range files {
		if f.goodText != nil {
			texts[name] = f.goodText
		}
	}
	return texts
}
