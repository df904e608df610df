package kafka

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"maps"
	"slices"
	"strings"
	"time"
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
	// absenceTime is how long a position waits for a subscriber that has gone, and may come back.
	absenceTime = time.Hour
	// maxAbsent bounds such positions in a partition, and maxAbsentCommitted those that a commit tries to hold.
	maxAbsent          = 2000
	maxAbsentCommitted = 400
)

// A subscriberKey is the start of the SHA-256 of a subscriber's ID. Two subscribers with the same key both
// go on from the earlier position, so a collision repeats records and loses none.
type subscriberKey [4]byte

func keyOf(id string) subscriberKey {
	sum := sha256.Sum256([]byte(id))
	return subscriberKey(sum[:4])
}

// versionKeyOf is the key of a subscriber that is absent, which a new one with the same ID must not match.
func versionKeyOf[S Subscriber](s S) subscriberKey { return keyOf(s.ID() + "\x00" + s.Version()) }

// An absentPosition is where a subscriber was when it went.
type absentPosition struct {
	offset int64
	since  time.Time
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
	absent       map[subscriberKey]absentPosition
	stored       checkpoint
}

func newPartitionState[S Subscriber](p partition, stored checkpoint) *partitionState[S] {
	return &partitionState[S]{
		partition: p, head: stored.offset, stored: stored,
		positions: map[S]*subscriberPosition{}, unclaimed: stored.behind(), absent: map[subscriberKey]absentPosition{},
	}
}

// setSubscribers gives each new subscriber its stored position or else the head, and notes those that are gone.
func (p *partitionState[S]) setSubscribers(subscribers []S) {
	positions := make(map[S]*subscriberPosition, len(subscribers))
	for _, s := range subscribers {
		positions[s] = p.positions[s]
	}
	for s, position := range p.positions {
		if positions[s] == nil && s.Version() != "" {
			p.absent[versionKeyOf(s)] = absentPosition{offset: position.position(), since: time.Now()}
		}
	}
	var claimed []subscriberKey
	for s, position := range positions {
		if position == nil {
			key, versionKey := keyOf(s.ID()), versionKeyOf(s)
			positions[s] = newPosition(key, min(p.storedOffset(key), p.storedOffset(versionKey)))
			claimed = append(claimed, key, versionKey)
		}
	}
	for _, key := range claimed {
		delete(p.unclaimed, key)
		delete(p.absent, key)
	}
	p.positions = positions
	if p.claimedSince.IsZero() {
		p.claimedSince = time.Now()
	}
}

// storedOffset returns the offset that waits under a key, or else the head.
func (p *partitionState[S]) storedOffset(key subscriberKey) int64 {
	if offset, found := p.unclaimed[key]; found {
		return offset
	}
	if position, found := p.absent[key]; found {
		return position.offset
	}
	return p.head
}

// expire counts unclaimed positions as absent after claimTime, and forgets absent ones that are too old or too many.
func (p *partitionState[S]) expire(since func(time.Time) time.Duration) {
	if since(p.claimedSince) > claimTime {
		for key, offset := range p.unclaimed {
			p.absent[key] = absentPosition{offset: offset, since: p.claimedSince}
		}
		clear(p.unclaimed)
	}
	maps.DeleteFunc(p.absent, func(_ subscriberKey, a absentPosition) bool { return since(a.since) > absenceTime })
	if excess := len(p.absent) - maxAbsent; excess > 0 {
		oldestFirst := slices.SortedFunc(maps.Keys(p.absent), func(a, b subscriberKey) int { return p.absent[a].since.Compare(p.absent[b].since) })
		for _, key := range oldestFirst[:excess] {
			delete(p.absent, key)
		}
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

// checkpoint returns what to commit, with at most limit bytes of metadata. It lists the absent subscribers only
// if all fit, since most have been deleted, and are no reason to repeat records for the others.
func (p *partitionState[S]) checkpoint(limit int) checkpoint {
	var behind []storedPosition
	for key, offset := range p.unclaimed {
		behind = append(behind, storedPosition{key, offset})
	}
	for _, position := range p.positions {
		behind = append(behind, storedPosition{position.key, position.position()})
	}
	present := newCheckpoint(p.head, behind, limit)
	if len(p.absent) == 0 || len(p.absent) > maxAbsentCommitted {
		return present
	}
	for key, position := range p.absent {
		behind = append(behind, storedPosition{key, position.offset})
	}
	if all := newCheckpoint(p.head, behind, limit); all.offset == p.head {
		return all
	}
	return present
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
