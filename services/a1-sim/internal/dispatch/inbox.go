package dispatch

import (
	"crypto/sha256"
	"slices"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

// maxEarly is how many answers may wait for their requests.
const maxEarly = 10_000

// An address ties an answer to its request. The key is hashed, since a record's may be of any size.
type address struct {
	topic string
	key   [sha256.Size]byte
}

func addressOf(topic string, key []byte) address { return address{topic, sha256.Sum256(key)} }

// An inbox passes each answer's result, which is nil for consent, to the requests that wait for it.
//
// A script that chooses its own request id may publish the answer before its request has arrived. The
// original reads the whole topic and so finds it; here such an answer is kept for a while.
type inbox struct {
	keep    time.Duration
	dropped func(reason string, n int)

	mu      sync.Mutex
	waiting map[address][]chan error
	early   map[address]*earlyAnswer
}

type earlyAnswer struct {
	result     error
	stopExpiry func() bool
}

func newInbox(keep time.Duration, dropped func(string, int)) *inbox {
	return &inbox{keep: keep, dropped: dropped, waiting: map[address][]chan error{}, early: map[address]*earlyAnswer{}}
}

// expect returns where the result will arrive. The caller must call cancel.
func (b *inbox) expect(at address) (result <-chan error, cancel func()) {
	ch := make(chan error, 1)
	b.mu.Lock()
	defer b.mu.Unlock()
	if early := b.early[at]; early != nil {
		early.stopExpiry()
		delete(b.early, at)
		ch <- early.result
		return ch, func() {}
	}
	b.waiting[at] = append(b.waiting[at], ch)
	return ch, func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.waiting[at] = slices.DeleteFunc(b.waiting[at], func(other chan error) bool { return other == ch })
		if len(b.waiting[at]) == 0 {
			delete(b.waiting, at)
		}
	}
}

func (b *inbox) deliver(at address, result error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case len(b.waiting[at]) > 0:
		for _, ch := range b.waiting[at] {
			ch <- result
		}
		delete(b.waiting, at)
	case b.early[at] != nil || len(b.early) >= maxEarly:
		b.dropped("unclaimed", 1)
	default:
		early := &earlyAnswer{result: result}
		early.stopExpiry = stall.AfterFunc(b.keep, func() { b.expire(at, early) })
		b.early[at] = early
	}
}

func (b *inbox) expire(at address, early *earlyAnswer) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.early[at] == early {
		delete(b.early, at)
		b.dropped("unclaimed", 1)
	}
}
