package kafka

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func TestCheckpointNeverPassesSubscriber(t *testing.T) {
	const head = 1 << 40
	random := rand.New(rand.NewPCG(1, 0))
	for _, c := range []struct {
		subscribers, limit int
		spread             int64
		exact              bool
	}{
		{0, maxMetadata, 1, true},
		{400, maxMetadata, 1 << 22, true},
		{600, maxMetadata, 100, true},
		{2000, maxMetadata, 1 << 30, false},
		{10, 0, 100, false},
	} {
		var positions []storedPosition
		for i := range c.subscribers {
			positions = append(positions, storedPosition{keyOf(fmt.Sprint(i)), head - random.Int64N(c.spread)})
		}
		stored := newCheckpoint(head, positions, c.limit)
		if len(stored.metadata) > c.limit || (stored.offset == head) != c.exact {
			t.Errorf("%+v: committed %d with %d bytes", c, stored.offset, len(stored.metadata))
		}
		behind := stored.behind()
		for _, p := range positions {
			got, listed := behind[p.key]
			if !listed {
				got = stored.offset
			}
			if got > p.offset || c.exact && got != p.offset {
				t.Fatalf("%+v: a subscriber at %d goes on from %d", c, p.offset, got)
			}
		}
	}
}

func TestCheckpointFormat(t *testing.T) {
	// The SHA-256 of "a" starts with ca978112, and that of "b" with 3e23e816.
	want := checkpoint{offset: 1000, metadata: "behind1:ypeBEgE+I+gWqwI"}
	if got := newCheckpoint(1000, []storedPosition{{keyOf("b"), 700}, {keyOf("c"), 1000}, {keyOf("a"), 999}}, maxMetadata); got != want {
		t.Errorf("got %+v", got)
	}
	for _, foreign := range []string{"", "host-1", "behind1:!", "behind1:ypeBEv//////////", "behind1:ypeBEv8P"} {
		if behind := (checkpoint{offset: 1000, metadata: foreign}).behind(); len(behind) > 0 {
			t.Errorf("%q lists %v", foreign, behind)
		}
	}
}
