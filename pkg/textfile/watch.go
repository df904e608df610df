package textfile

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// settleTime lets an editor finish truncating and writing before the file is read.
	settleTime = 50 * time.Millisecond
	// pollInterval covers what notifications miss: network file systems, a folder that does not
	// exist yet, the target of a symbolic link, and a system that has run out of watches.
	pollInterval = 2 * time.Second
)

// A Watcher hands a file's text to Apply whenever it changes. A file that cannot be read or that
// Apply refuses changes nothing, and is tried again until it works.
type Watcher struct {
	Path string
	// Lossy reads the file with [ReadLossy].
	Lossy bool
	// Apply takes the text as [Read] returns it. Calls do not overlap.
	Apply func(ctx context.Context, text []byte) error
	// Report, if set, hears of each new text that was applied (nil) and of each new failure.
	Report func(error)

	mu      sync.Mutex
	applied [sha256.Size]byte
	// failure is compared as it is, and not as a retry.Streak would: another line number is another edit.
	failure string
}

// Load reads the file now, and applies it unless that text is already in force.
func (w *Watcher) Load(ctx context.Context) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	changed, err := w.load(ctx)
	failure := ""
	if err != nil {
		failure = err.Error()
	}
	if w.Report != nil && (changed || failure != w.failure) {
		w.Report(err)
	}
	w.failure = failure
	return err
}

func (w *Watcher) load(ctx context.Context) (changed bool, err error) {
	read := Read
	if w.Lossy {
		read = ReadLossy
	}
	text, err := read(w.Path)
	if err != nil {
		return false, err
	}
	sum := sha256.Sum256(text)
	if sum == w.applied {
		return false, nil
	}
	if err := w.Apply(ctx, text); err != nil {
		return false, fmt.Errorf("%s: %w", w.Path, err)
	}
	w.applied = sum
	return true, nil
}

// Run calls Load at the start and after every change, until ctx ends.
func (w *Watcher) Run(ctx context.Context) {
	var events <-chan fsnotify.Event
	var failures <-chan error
	// The folder is watched, not the file: editors and Kubernetes replace files by renaming.
	if notifier, err := fsnotify.NewWatcher(); err == nil {
		defer notifier.Close()
		if notifier.Add(filepath.Dir(w.Path)) == nil {
			events, failures = notifier.Events, notifier.Errors
		}
	}
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	settled := time.NewTimer(0)
	defer settled.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case event := <-events:
			if filepath.Base(event.Name) == filepath.Base(w.Path) {
				settled.Reset(settleTime)
			}
			continue
		case <-failures: //nolint:errcheck // it means lost events, and reading the file makes up for them
		case <-settled.C:
		case <-poll.C:
		}
		_ = w.Load(ctx) // failures go to Report
	}
}
