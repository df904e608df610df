package faults

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

const (
	// slots is how many keys of a register are in use at a time. They are few, so that most writes replace or
	// delete. Half of the deletes retire their key for good, and its slot gets a fresh one: the key plus slots.
	slots = 12
	// A mark is its key times marksPerKey, plus the number of the write to that key.
	marksPerKey = 1000
	// retiredKept is how many retired keys are still checked after the audit that found them gone.
	retiredKept = 12
)

// absent is the value of a key that does not exist.
const absent = "absent"

// A view reads one key's value somewhere.
type view func(key int) (string, error)

// marked is the view of an answer that holds the key's mark, perhaps among others.
func marked(get func(key int) daemontest.Reply) view {
	return func(key int) (string, error) {
		reply := get(key)
		if reply.Status == 404 {
			return absent, nil
		}
		return markOf(key, reply.Body), refusal(reply)
	}
}

func markOf(key int, text string) string {
	for _, n := range marksIn(text) {
		if n/marksPerKey == key {
			return strconv.Itoa(n)
		}
	}
	return absent
}

// A server is a daemon, or its replicas.
type server interface {
	Do(method, path, body string) daemontest.Reply
}

// at is the view of a path, in which %d is the key.
func at(s server, path string) view {
	return marked(func(key int) daemontest.Reply { return s.Do("GET", fmt.Sprintf(path, key), "") })
}

// among is the view of a path that lists all keys.
func among(s server, path string) view {
	return marked(func(int) daemontest.Reply { return s.Do("GET", path, "") })
}

// remover returns the function that deletes a key at a path, in which %d is the key.
func remover(s server, path string) func(key int) daemontest.Reply {
	return func(key int) daemontest.Reply { return s.Do("DELETE", fmt.Sprintf(path, key), "") }
}

// putter returns the function that puts a key at a path, with a body in which %d is the mark.
func putter(s server, path, body string) func(key, mark int) daemontest.Reply {
	return func(key, mark int) daemontest.Reply {
		return s.Do("PUT", fmt.Sprintf(path, key), fmt.Sprintf(body, mark))
	}
}

// A change is a write that would give a key this value.
type change struct {
	value string
	send  func() daemontest.Reply
}

// A register is a set of keys that are created, replaced and deleted. Its ledger has, for each key,
// the last value that was acknowledged and those of the writes since, any of which may have been made.
type register struct {
	name string
	read view
	// next returns a change to the key, which may use the mark; or nil if the key takes none now.
	next func(random *rand.Rand, key, mark int) *change
	// copies are the places that must come to agree with read.
	copies map[string]view

	slots   [slots]slot
	retired []int
}

type slot struct {
	generation int      // how many keys it has had before this one
	writes     int      // to this key
	inDoubt    []string // the values of the writes that have failed since the last acknowledged one
	value      string   // the last that was acknowledged; empty at first
}

func (g *register) keyOf(slot int) int { return slot + slots*g.slots[slot].generation }

// keys returns those that are in use, and those that must be gone.
func (g *register) keys() []int {
	keys := slices.Clone(g.retired)
	for slot := range slots {
		keys = append(keys, g.keyOf(slot))
	}
	return keys
}

// putOrDelete is a register's next for the usual API.
func putOrDelete(put func(key, mark int) daemontest.Reply, remove func(key int) daemontest.Reply) func(*rand.Rand, int, int) *change {
	return func(random *rand.Rand, key, mark int) *change {
		if random.IntN(4) == 0 {
			return &change{absent, func() daemontest.Reply { return remove(key) }}
		}
		return &change{strconv.Itoa(mark), func() daemontest.Reply { return put(key, mark) }}
	}
}

// verify returns the key's value, unless the ledger rules it out.
func (g *register) verify(key int) (string, error) {
	var s slot
	if g.keyOf(key%slots) == key {
		s = g.slots[key%slots]
	}
	acknowledged := cmp.Or(s.value, absent)
	value, err := g.read(key)
	if err == nil && value != acknowledged && !slices.Contains(s.inDoubt, value) {
		err = fmt.Errorf("%w: key%d is %s; it was acknowledged as %s, and in doubt as %v", errLost, key, value, acknowledged, s.inDoubt)
	}
	return value, err
}

// write reads a key before it changes it, or a loss would be covered up by the next write.
func (g *register) write(random *rand.Rand) (outcome, error) {
	index := random.IntN(slots)
	s, key := &g.slots[index], g.keyOf(index)
	old, err := g.verify(key)
	if err != nil {
		return skipped, err
	}
	s.writes++
	c := g.next(random, key, key*marksPerKey+s.writes%marksPerKey)
	if c == nil {
		return skipped, nil
	}
	reply := c.send()
	switch {
	case acknowledged(reply) && c.value == absent && random.IntN(2) == 0:
		g.retired = append(g.retired, key)
		*s = slot{generation: s.generation + 1}
		return stored, nil
	case acknowledged(reply):
		s.value, s.inDoubt = c.value, nil
		return stored, nil
	case old == absent && c.value == absent && reply.Status/100 == 4:
		return skipped, nil
	}
	s.inDoubt = append(s.inDoubt, c.value)
	return inDoubt, refusal(reply)
}

// checkKeys verifies each key, and requires a copy, if one is given, to agree.
func (g *register) checkKeys(place string, readCopy view) error {
	for _, key := range g.keys() {
		want, err := g.verify(key)
		if err != nil {
			return err
		}
		if readCopy == nil {
			continue
		}
		got, err := readCopy(key)
		if err != nil {
			return err
		}
		if got != want {
			return fmt.Errorf("key%d is %s, and at %s it is %s", key, want, place, got)
		}
	}
	return nil
}

func (g *register) workload() *workload {
	w := &workload{name: g.name, write: g.write}
	w.audited = func() { g.retired = g.retired[max(len(g.retired)-retiredKept, 0):] }
	w.checks = []func() error{func() error { return g.checkKeys("", nil) }}
	for place, read := range g.copies {
		w.checks = append(w.checks, func() error { return g.checkKeys(place, read) })
	}
	return w
}

func TestRegisterAllowsOnlyWrittenValues(t *testing.T) {
	type write struct {
		value  string
		status int
	}
	for name, c := range map[string]struct {
		writes         []write
		allowed, wrong []string
	}{
		"an update":            {[]write{{"1", 201}, {"2", 200}}, []string{"2"}, []string{"1", absent}},
		"a delete":             {[]write{{"1", 201}, {absent, 204}}, []string{absent}, []string{"1"}},
		"an unanswered update": {[]write{{"1", 201}, {"2", 0}}, []string{"1", "2"}, []string{absent}},
		"a failed delete":      {[]write{{"1", 201}, {absent, 503}}, []string{"1", absent}, []string{"2"}},
		"a doubt that is over": {[]write{{"1", 0}, {"2", 200}}, []string{"2"}, []string{"1", absent}},
	} {
		t.Run(name, func(t *testing.T) {
			held := absent
			g := &register{read: func(int) (string, error) { return held, nil }}
			var written int
			for _, w := range c.writes {
				g.next = func(_ *rand.Rand, key, _ int) *change {
					written = key
					return &change{w.value, func() daemontest.Reply { return daemontest.Reply{Status: w.status} }}
				}
				if result, _ := g.write(rand.New(rand.NewPCG(1, 1))); result == stored {
					held = w.value
				}
			}
			for _, held = range slices.Concat(c.allowed, c.wrong) {
				if _, err := g.verify(written); errors.Is(err, errLost) != slices.Contains(c.wrong, held) {
					t.Errorf("for the value %s: %v", held, err)
				}
			}
		})
	}
}

func TestRegisterNoticesRetiredKeyInCopy(t *testing.T) {
	store, stale := map[int]string{}, map[int]string{}
	viewOf := func(values map[int]string) view {
		return func(key int) (string, error) { return cmp.Or(values[key], absent), nil }
	}
	g := &register{read: viewOf(store), next: putOrDelete(func(key, mark int) daemontest.Reply {
		store[key], stale[key] = strconv.Itoa(mark), strconv.Itoa(mark)
		return daemontest.Reply{Status: 200}
	}, func(key int) daemontest.Reply {
		delete(store, key)
		delete(stale, key)
		return daemontest.Reply{Status: 204}
	})}
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		if _, err := g.write(random); err != nil {
			t.Fatal(err)
		}
	}
	if err := g.checkKeys("the copy", viewOf(stale)); err != nil || len(g.retired) < slots {
		t.Fatalf("got %v, with %d keys retired", err, len(g.retired))
	}
	stale[g.retired[0]] = "1"
	if g.checkKeys("the copy", viewOf(stale)) == nil {
		t.Error("a key that lives on in the copy went unnoticed")
	}
	store[g.retired[0]] = "1"
	if err := g.checkKeys("", nil); !errors.Is(err, errLost) {
		t.Errorf("for a key that came back in the store: %v", err)
	}
}
