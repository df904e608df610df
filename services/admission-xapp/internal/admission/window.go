package admission

import "time"

// A window counts the events of its last seconds, with one counter for each.
type window struct {
	opened  time.Time // seconds are counted from here, so no fraction of one is ever lost
	seconds []uint64  // a ring
	current int64
	total   uint64
}

func newWindow(length time.Duration, now time.Time) window {
	return window{opened: now, seconds: make([]uint64, length/time.Second)}
}

// count forgets the seconds that have left the window, and returns the events in the others.
func (w *window) count(now time.Time) uint64 {
	second, size := int64(now.Sub(w.opened)/time.Second), int64(len(w.seconds))
	w.current = max(w.current, second-size) // after a long pause, one pass over the ring clears it
	for w.current < second {
		w.current++
		w.total -= w.seconds[w.current%size]
		w.seconds[w.current%size] = 0
	}
	return w.total
}

// add counts one event, and returns the count with it.
func (w *window) add(now time.Time) uint64 {
	w.count(now)
	w.seconds[w.current%int64(len(w.seconds))]++
	w.total++
	return w.total
}
