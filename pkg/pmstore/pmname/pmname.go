// Package pmname says which names a file in the PM store may have, and has the errors that are about one
// name. It stands apart from package pmstore so that code can use them without importing a store.
package pmname

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"unicode"

	"github.com/ricstack/ricstack/pkg/fault"
)

// The errors that are about one name. Any other error of a store is about the store, and may pass.
var (
	ErrBad      = errors.New("pmstore: not a name in the store")
	ErrNotFound = errors.New("pmstore: no such file")
)

const (
	maxName    = 1000
	maxSegment = 255
)

// Check returns [ErrBad] for a name that could lead outside the store, or that one kind of
// store could not hold.
func Check(name string) error {
	switch {
	case !fs.ValidPath(name) || name == ".":
		return fault.New(ErrBad, "%.200q is not a plain path inside the store", name)
	case strings.ContainsFunc(name, func(r rune) bool { return r == '\\' || unicode.IsControl(r) }):
		return fault.New(ErrBad, "the name %.200q has a backslash or a control character", name)
	case len(name) > maxName || slices.ContainsFunc(strings.Split(name, "/"), func(s string) bool { return len(s) > maxSegment }):
		return fault.New(ErrBad, "the name %.200q is longer than %d bytes, or a part of it than %d", name, maxName, maxSegment)
	}
	return nil
}
