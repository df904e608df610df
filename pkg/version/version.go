// Package version tells which build of ricstack is running.
package version

import "runtime/debug"

// stamped is set by the linker in builds made with the Makefile.
var stamped string

// String returns the release or commit that the program was built from, or "devel".
func String() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
