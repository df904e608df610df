// Package fault makes errors that have a kind for programs and a whole sentence for people.
package fault

import "fmt"

// New returns an error that matches kind under [errors.Is], and whose text is the formatted one
// alone. The format may wrap another error with %w.
func New(kind error, format string, args ...any) error {
	return &fault{kind, fmt.Errorf(format, args...)}
}

type fault struct {
	kind, detail error
}

func (f *fault) Error() string   { return f.detail.Error() }
func (f *fault) Unwrap() []error { return []error{f.kind, f.detail} }
