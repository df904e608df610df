package kafka

import (
	"container/list"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOffsetTrackerStopsAtOldestOpenRecord(t *testing.T) {
	const records = 12
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		var tracker offsetTracker
		var entries []*list.Element
		var offsets []int64
		offset := int64(0)
		for range records {
			offset += 1 + random.Int64N(3) // compaction and transactions leave gaps
			offsets = append(offsets, offset)
			entries = append(entries, tracker.add(offset))
		}
		offsets = append(offsets, offset+1)

		finished := make([]bool, records+1)
		for _, i := range random.Perm(records) {
			before := tracker.position()
			moved := tracker.finish(entries[i])
			finished[i] = true
			want := offsets[slices.Index(finished, false)]
			if got := tracker.position(); got != want || moved != (got != before) {
				t.Fatalf("seed %d: went from %d to %d (moved: %v), want %d", seed, before, got, moved, want)
			}
			if tracker.finish(entries[i]) {
				t.Fatalf("seed %d: finishing a record twice moved the position", seed)
			}
		}
	}
}
