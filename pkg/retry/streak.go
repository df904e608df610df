package retry

import (
	"slices"
	"strings"
	"sync"
	"unicode"
)

// maxCauses bounds the log lines of one outage.
const maxCauses = 8

// A Streak follows the outcomes of something that is tried again and again, so that an outage is logged
// once and not at each attempt:
//
//	if failures.Record(err) && ctx.Err() == nil {
//		log.WithError(err).Warn("cannot register with ICS; retrying")
//	}
//
// The zero value is ready, and is safe for concurrent use.
type Streak struct {
	mu     sync.Mutex
	last   error
	causes []string
}

// Record notes an attempt's outcome, and reports whether it is a failure worth logging: the first since
// a success, or one with a cause that has not come up since then. Errors that differ only in their
// numbers, such as a local port or a duration, have one cause.
func (s *Streak) Record(err error) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last = err
	if err == nil {
		s.causes = nil
		return false
	}
	cause := strings.Map(dropDigit, err.Error())
	if len(s.causes) >= maxCauses || slices.Contains(s.causes, cause) {
		return false
	}
	s.causes = append(s.causes, cause)
	return true
}

// Err returns the last outcome that was recorded, for a readiness check.
func (s *Streak) Err() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.last
}

func dropDigit(r rune) rune {
	if unicode.IsDigit(r) {
		return -1
	}
	return r
}
