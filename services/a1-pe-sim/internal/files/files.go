// Package files keeps the simulator in step with its configuration files. Unlike a textfile.Watcher
// it reads them only when asked, since a reload resets cells, and it takes a missing file as a state.
package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/textfile"
)

type file struct {
	path     string
	apply    func(text []byte) error
	applied  bool
	text     []byte // that is in force
	failures retry.Streak
}

// A Set is some files that are refreshed together.
type Set struct {
	Log logrus.FieldLogger

	mu    sync.Mutex
	files []*file
}

// Add adds a file, before the first refresh. apply gets nil if the file is missing, and must change
// nothing when it fails.
func (s *Set) Add(path string, apply func(text []byte) error) {
	s.files = append(s.files, &file{path: path, apply: apply})
}

// Refresh applies each file that has changed, and returns the faults of those that are refused.
func (s *Set) Refresh() (problems error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.files {
		err := f.load(s.Log.WithField("file", f.path))
		if f.failures.Record(err) {
			s.Log.WithError(err).Error("configuration refused")
		}
		problems = errors.Join(problems, err)
	}
	return problems
}

func (f *file) load(log logrus.FieldLogger) error {
	text, err := textfile.Read(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		text = nil
	case err != nil:
		return err
	case text == nil:
		text = []byte{}
	}
	if f.applied && bytes.Equal(text, f.text) && (text == nil) == (f.text == nil) {
		return nil
	}
	if err := f.apply(text); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	f.applied, f.text = true, text
	if text == nil {
		log.Warn("the file is missing, and counts as empty")
	} else {
		log.Info("configuration loaded")
	}
	return nil
}

// Run refreshes at intervals until ctx ends.
func (s *Set) Run(ctx context.Context, interval time.Duration) {
	tick := time.Tick(interval) // nil for 0, so that the files are read only on request
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick:
			_ = s.Refresh() // it logs what it refuses
		}
	}
}

// Problems returns the faults of the refused files, and of those among them that were never good.
func (s *Set) Problems() (refused, neverLoaded error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.files {
		refused = errors.Join(refused, f.failures.Err())
		if !f.applied {
			neverLoaded = errors.Join(neverLoaded, f.failures.Err())
		}
	}
	return refused, neverLoaded
}
