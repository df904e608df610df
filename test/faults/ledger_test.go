package faults

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

var (
	// errLost is final: a store has answered, and not with what it acknowledged.
	errLost = errors.New("an acknowledged write is lost")
	// errMissing is a loss only if it lasts, since messages may be on their way.
	errMissing = errors.New("acknowledged messages are missing")
)

// Each write carries a number that no other has, mostly as the text "mark-N", so one pattern reads
// the answers of every API. A policy for the example xApp can hold it only as its threshold.
var markPattern = regexp.MustCompile(`(?:mark-|"threshold":|"key\d+":)(\d+)`)

func marksIn(text string) (marks []int) {
	for _, match := range markPattern.FindAllStringSubmatch(text, -1) {
		n, _ := strconv.Atoi(match[1])
		marks = append(marks, n)
	}
	return marks
}

func acknowledged(r daemontest.Reply) bool { return r.Status/100 == 2 }

func refusal(r daemontest.Reply) error {
	if acknowledged(r) {
		return nil
	}
	return fmt.Errorf("got %d %.300s", r.Status, r.Body)
}

// keys is how many things each register has. They are few, so that most writes replace or delete.
const keys = 12

// absent is the value of a key that does not exist.
const absent = "absent"

// A view reads one key's value somewhere.
type view func(key int) (string, error)

// marked is the view of an answer that holds the key's mark, perhaps among others. A mark's last two
// digits are its key.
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
		if n%100 == key {
			return strconv.Itoa(n)
		}
	}
	return absent
}

// at is the view of a path, in which %d is the key.
func at(p *process, path string) view {
	return marked(func(key int) daemontest.Reply { return p.Get(fmt.Sprintf(path, key)) })
}

// among is the view of a path that lists all keys.
func among(p *process, path string) view {
	return marked(func(int) daemontest.Reply { return p.Get(path) })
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

	since  [keys][]string // the acknowledged value comes first
	writes int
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
	if g.since[key] == nil {
		g.since[key] = []string{absent}
	}
	value, err := g.read(key)
	if since := g.since[key]; err == nil && !slices.Contains(since, value) {
		err = fmt.Errorf("%w: key%d is %s; it was acknowledged as %s, and in doubt as %v", errLost, key, value, since[0], since[1:])
	}
	return value, err
}

// write reads a key before it changes it, or a loss would be covered up by the next write.
func (g *register) write(random *rand.Rand) (outcome, error) {
	key := random.IntN(keys)
	old, err := g.verify(key)
	if err != nil {
		return skipped, err
	}
	g.writes++
	c := g.next(random, key, 100*g.writes+key)
	if c == nil {
		return skipped, nil
	}
	reply := c.send()
	switch {
	case acknowledged(reply):
		g.since[key] = []string{c.value}
		return stored, nil
	case old == absent && c.value == absent && reply.Status/100 == 4:
		return skipped, nil
	}
	g.since[key] = append(g.since[key], c.value)
	return inDoubt, refusal(reply)
}

func (g *register) workload() *workload {
	eachKey := func(check func(key int, value string) error) func() error {
		return func() error {
			for key := range keys {
				value, err := g.verify(key)
				if err == nil {
					err = check(key, value)
				}
				if err != nil {
					return err
				}
			}
			return nil
		}
	}
	w := &workload{name: g.name, write: g.write, checks: []func() error{eachKey(func(int, string) error { return nil })}}
	for place, read := range g.copies {
		w.checks = append(w.checks, eachKey(func(key int, want string) error {
			got, err := read(key)
			if err == nil && got != want {
				err = fmt.Errorf("key%d is %s, and at %s it is %s", key, want, place, got)
			}
			return err
		}))
	}
	return w
}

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
}

func newInbox() *inbox { return &inbox{marks: map[int]bool{}} }

func (in *inbox) add(text string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, n := range marksIn(text) {
		in.marks[n] = true
	}
}

func (in *inbox) read() (map[int]bool, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	return maps.Clone(in.marks), nil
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
