// Package stall measures time as this process saw it. A process can stop at any point and go on a minute
// later: a paused VM, SIGSTOP, a laptop's sleep. Answers and keep-alives that came meanwhile are waiting in
// its sockets, so an ordinary timer, which fires first, would take its own stall for a peer's silence.
//
// Use [WithTimeout] and [AfterFunc] to wait for a peer, and a [Clock] to judge how long ago one was heard.
// All three count in short steps, and leave out a step that took far longer than it should have.
package stall

import "time"

const (
	// step is the interval at which the clock is sampled.
	step = 500 * time.Millisecond
	// tolerance is how late a step may end on a busy machine before it counts as a stall.
	tolerance = time.Second
)

// now is replaced by tests that cannot stop the process.
var now = time.Now

// stalled reports whether a step of the given length that began at start took far too long. The monotonic
// clock stands still while a machine sleeps, so the wall clock is asked too.
func stalled(start, end time.Time, length time.Duration) bool {
	monotonic, wall := end.Sub(start), end.Round(0).Sub(start.Round(0))
	return max(monotonic, wall) > length+tolerance
}
