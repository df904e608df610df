package faults

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

// A stream is a series of messages. Each that was acknowledged must reach every outlet at least once.
type stream struct {
	name    string
	send    func(mark int) daemontest.Reply
	outlets []outlet

	sent         int
	acknowledged []int
}

// An outlet tells which marks have come to a place.
type outlet struct {
	place string
	read  func() (map[int]bool, error)
}

func (s *stream) write(*rand.Rand) (outcome, error) {
	s.sent++
	if err := refusal(s.send(s.sent)); err != nil {
		return inDoubt, err
	}
	s.acknowledged = append(s.acknowledged, s.sent)
	return stored, nil
}

func (s *stream) workload() *workload {
	w := &workload{name: s.name, write: s.write}
	for _, o := range s.outlets {
		w.checks = append(w.checks, func() error {
			arrived, err := o.read()
			missing := slices.DeleteFunc(slices.Clone(s.acknowledged), func(n int) bool { return arrived[n] })
			if err == nil && len(missing) > 0 {
				err = fmt.Errorf("%w at %s: %d of %d, from %v", errMissing, o.place, len(missing), len(s.acknowledged), missing[:min(len(missing), 10)])
			}
			return err
		})
	}
	return w
}

// An inbox collects the marks in what is delivered to the test.
type inbox struct {
	mu    sync.Mutex
	marks map[int]bool
	order []int // of the first arrivals
}

func newInbox() *inbox { return &inbox{marks: map[int]bool{}} }

func (in *inbox) add(text string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, n := range marksIn(text) {
		if !in.marks[n] {
			in.marks[n] = true
			in.order = append(in.order, n)
		}
	}
}

func (in *inbox) read() (map[int]bool, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	return maps.Clone(in.marks), nil
}

// checkOrder requires each node's messages to have first arrived in the order in which they were acknowledged.
// One that was not acknowledged may have been stored late.
func (in *inbox) checkOrder(acknowledged []int) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	last := map[string]int{}
	for _, mark := range in.order {
		if _, found := slices.BinarySearch(acknowledged, mark); !found {
			continue
		}
		if mark < last[node(mark)] {
			return fmt.Errorf("%w: message %d came after %d", errOutOfOrder, mark, last[node(mark)])
		}
		last[node(mark)] = mark
	}
	return nil
}

func TestInboxNoticesOvertaking(t *testing.T) {
	for text, want := range map[string]error{
		"mark-2 mark-1 mark-5":        nil, // two nodes
		"mark-1 mark-5 mark-1":        nil, // a repeat
		"mark-1 mark-13 mark-9":       nil, // 9 was not acknowledged
		"mark-5 mark-2 mark-1 mark-5": errOutOfOrder,
	} {
		in := newInbox()
		in.add(text)
		if err := in.checkOrder([]int{1, 2, 5, 13}); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}
