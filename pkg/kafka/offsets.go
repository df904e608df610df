package kafka

import "container/list"

// An offsetTracker finds the position to commit in one partition whose records are finished in any
// order: that of the oldest record which is still open. It holds one entry for each open record, however
// many later ones are finished. It is not safe for concurrent use.
type offsetTracker struct {
	open list.List // of int64, in order of arrival
	next int64     // follows the last record that was added
}

// add opens a record, and returns the entry with which to finish it.
func (t *offsetTracker) add(offset int64) *list.Element {
	t.next = offset + 1
	return t.open.PushBack(offset)
}

// finish reports whether the position has moved. Finishing an entry again does nothing.
func (t *offsetTracker) finish(entry *list.Element) (moved bool) {
	moved = t.open.Front() == entry
	t.open.Remove(entry)
	return moved
}

// position returns the offset before which every record is finished.
func (t *offsetTracker) position() int64 {
	if oldest := t.open.Front(); oldest != nil {
		return oldest.Value.(int64)
	}
	return t.next
}
