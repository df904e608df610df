package kafka

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

// A fan-out commits the offset of the subscribers that keep up. The commit's metadata is metadataPrefix and
// then, in base64, an entry for each subscriber that is behind it, the nearest first:
//
//	key (4 bytes) | distance from the entry before, or from the committed offset (unsigned varint)
const (
	metadataPrefix = "behind1:"
	// maxMetadata is Kafka's default for offset.metadata.max.bytes. It holds 400 to 600 entries.
	maxMetadata = 4096
	// claimTime is how long a stored position waits for a subscriber that this member has not heard of yet.
	claimTime = time.Minute
)

// A subscriberKey is the start of the SHA-256 of a subscriber's ID. Two subscribers with the same key both
// go on from the earlier position, so a collision repeats records and loses none.
type subscriberKey [4]byte

func keyOf(id string) subscriberKey {
	sum := sha256.Sum256([]byte(id))
	return subscriberKey(sum[:4])
}

// A subscriberPosition is one subscriber's progress in one partition. Its next is the offset from which it has
// yet to be handed records.
type subscriberPosition struct {
	offsetTracker
	key          subscriberKey
	lastDelivery uint64 // the partition's count of deliveries at its latest
}

func newPosition(key subscriberKey, offset int64) *subscriberPosition {
	return &subscriberPosition{offsetTracker: offsetTracker{next: offset}, key: key}
}

// A partitionState is what a fan-out knows of one of its partitions.
type partitionState[S Subscriber] struct {
	partition
	head       int64 // follows the last record that the member has read
	positions  map[S]*subscriberPosition
	deliveries uint64

	unclaimed    map[subscriberKey]int64 // stored positions whose subscriber has not appeared
	claimedSince time.Time               // when the subscribers were first known
	stored       checkpoint
}

func newPartitionState[S Subscriber](p partition, stored checkpoint) *partitionState[S] {
	return &partitionState[S]{partition: p, head: stored.offset, positions: map[S]*subscriberPosition{}, unclaimed: stored.behind(), stored: stored}
}

// setSubscribers gives each new subscriber its stored position or else the head, and forgets those that are gone.
func (p *partitionState[S]) setSubscribers(subscribers []S, clock *stall.Clock) {
	positions := make(map[S]*subscriberPosition, len(subscribers))
	for _, s := range subscribers {
		positions[s] = p.positions[s]
		if positions[s] == nil {
			key := keyOf(s.ID())
			offset, stored := p.unclaimed[key]
			if !stored {
				offset = p.head
			}
			positions[s] = newPosition(key, offset)
		}
	}
	p.positions = positions
	if len(p.unclaimed) == 0 {
		return
	}
	for _, position := range positions {
		delete(p.unclaimed, position.key)
	}
	if p.claimedSince.IsZero() {
		p.claimedSince = time.Now()
	} else if clock.Since(p.claimedSince) > claimTime {
		clear(p.unclaimed) // their subscribers were removed while no member had the partition
	}
}

// rewind takes every subscriber back to an offset, unless it is before it.
func (p *partitionState[S]) rewind(offset int64) {
	for s, old := range p.positions {
		if old.next > offset {
			p.positions[s] = newPosition(old.key, min(old.position(), offset))
		}
	}
}

// A checkpoint is what is committed for a partition.
type checkpoint struct {
	offset   int64
	metadata string
}

type storedPosition struct {
	key    subscriberKey
	offset int64
}

// checkpoint returns what to commit, with at most limit bytes of metadata.
func (p *partitionState[S]) checkpoint(limit int) checkpoint {
	var behind []storedPosition
	for key, offset := range p.unclaimed {
		behind = append(behind, storedPosition{key, offset})
	}
	for _, position := range p.positions {
		behind = append(behind, storedPosition{position.key, position.position()})
	}
	return newCheckpoint(p.head, behind, limit)
}

// newCheckpoint lists the positions that are before head. If they do not all fit, it commits an earlier offset
// than head, which those that are least behind need no entry for. Whoever is past that offset gets records
// again after a restart, and nobody misses any.
func newCheckpoint(head int64, positions []storedPosition, limit int) checkpoint {
	slices.SortFunc(positions, func(a, b storedPosition) int {
		return cmp.Or(cmp.Compare(b.offset, a.offset), slices.Compare(a.key[:], b.key[:]))
	})
	shortestEntry := len(subscriberKey{}) + 1
	maxBytes := base64.RawStdEncoding.DecodedLen(max(limit-len(metadataPrefix), 0))
	for {
		for len(positions) > 0 && positions[0].offset >= head {
			positions = positions[1:]
		}
		if len(positions) == 0 {
			return checkpoint{offset: head}
		}
		if len(positions)*shortestEntry <= maxBytes {
			if entries := encodeEntries(head, positions); len(entries) <= maxBytes {
				return checkpoint{head, metadataPrefix + base64.RawStdEncoding.EncodeToString(entries)}
			}
		}
		head = positions[0].offset
	}
}

func encodeEntries(head int64, positions []storedPosition) (entries []byte) {
	previous := head
	for _, p := range positions {
		entries = append(entries, p.key[:]...)
		entries = binary.AppendUvarint(entries, uint64(previous-p.offset))
		previous = p.offset
	}
	return entries
}

// behind returns the positions that the metadata lists. Metadata that another program wrote lists none.
func (c checkpoint) behind() map[subscriberKey]int64 {
	positions := map[subscriberKey]int64{}
	encoded, ours := strings.CutPrefix(c.metadata, metadataPrefix)
	entries, err := base64.RawStdEncoding.DecodeString(encoded)
	if !ours || err != nil {
		return positions
	}
	const keySize = len(subscriberKey{})
	offset := c.offset
	for len(entries) > keySize {
		distance, size := binary.Uvarint(entries[keySize:])
		if size <= 0 || distance > uint64(offset) {
			break
		}
		offset -= int64(distance)
		positions[subscriberKey(entries[:keySize])] = offset
		entries = entries[keySize+size:]
	}
	return positions
}
