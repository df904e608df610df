package textfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// recheckInterval is how stale a [Cached] value may be.
const recheckInterval = time.Second

// Cached is what some files hold, for a caller that needs it often and has no goroutine to spare for a
// [Watcher]. It is safe for concurrent use.
type Cached[T any] struct {
	paths  []string
	parse  func(texts [][]byte) (T, error)
	report func(error)

	mu      sync.Mutex
	checked time.Time
	texts   [][]byte
	value   T
	failure string // as in a Watcher
}

// Cache reads the files now, and fails unless parse takes them. report, which may be nil, hears of each
// later version that is refused; the last good one then stays.
func Cache[T any](parse func(texts [][]byte) (T, error), report func(error), paths ...string) (*Cached[T], error) {
	c := &Cached[T]{paths: paths, parse: parse, report: report}
	if err := c.load(); err != nil {
		return nil, err
	}
	return c, nil
}

// Get returns the value, having read the files again if a second has passed.
func (c *Cached[T]) Get() T {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.checked) < recheckInterval {
		return c.value
	}
	if err := c.load(); err == nil {
		c.failure = ""
	} else if c.report != nil && err.Error() != c.failure {
		c.failure = err.Error()
		c.report(err)
	}
	return c.value
}

func (c *Cached[T]) load() (err error) {
	c.checked = time.Now()
	texts := make([][]byte, len(c.paths))
	for i, path := range c.paths {
		if texts[i], err = Read(path); err != nil {
			return err
		}
	}
	if c.texts != nil && slices.EqualFunc(texts, c.texts, bytes.Equal) {
		return nil
	}
	value, err := c.parse(texts)
	if err != nil {
		return fmt.Errorf("%s: %w", strings.Join(c.paths, " and "), err)
	}
	c.texts, c.value = texts, value
	return nil
}
