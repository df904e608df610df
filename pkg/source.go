// Package pkg holds the source of this module, which "ricstack new xapp" copies into a project. The
// libraries themselves are in the folders below.
package pkg

import (
	"embed"
	"io/fs"
)

//go:embed *
var source embed.FS

// Source returns the module's files as they were when the program was built.
func Source() fs.FS { return source }
