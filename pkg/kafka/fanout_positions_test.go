package kafka

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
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

type versioned struct{ id, version string }

func (v versioned) ID() string      { return v.id }
func (v versioned) Version() string { return v.version }
func (versioned) Accepts(bool) bool { return true }

// withAbsent returns a partition that is at offset 200, and that so many subscribers left at 100.
func withAbsent(n int) *partitionState[versioned] {
	p := newPartitionState[versioned](partition{}, checkpoint{offset: 100})
	var subscribers []versioned
	for i := range n {
		subscribers = append(subscribers, versioned{fmt.Sprint(i), "v1"})
	}
	p.setSubscribers(subscribers)
	p.setSubscribers(nil)
	p.head = 200
	return p
}

func TestAbsentPositionWaitsForSameVersion(t *testing.T) {
	for _, c := range []struct {
		version string
		away    time.Duration
		want    int64
	}{{"v1", 0, 100}, {"v1", 2 * claimTime, 100}, {"v1", 2 * absenceTime, 200}, {"v2", 0, 200}} {
		running := withAbsent(1)
		restarted := newPartitionState[versioned](partition{}, running.checkpoint(maxMetadata))
		for name, p := range map[string]*partitionState[versioned]{"running": running, "restarted": restarted} {
			p.setSubscribers(nil)
			p.expire(func(time.Time) time.Duration { return c.away })
			s := versioned{"0", c.version}
			p.setSubscribers([]versioned{s})
			if got := p.positions[s].next; got != c.want {
				t.Errorf("%s, %+v: it goes on from %d", name, c, got)
			}
		}
	}
}

func TestAbsentPositionsAreBounded(t *testing.T) {
	if got := withAbsent(100).checkpoint(100); got != (checkpoint{offset: 200}) {
		t.Errorf("committed %+v, want the head alone", got)
	}
	p := withAbsent(2 * maxAbsent)
	p.expire(time.Since)
	if len(p.absent) != maxAbsent {
		t.Errorf("%d positions are kept", len(p.absent))
	}
}
