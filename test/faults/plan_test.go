package faults

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// The kinds of fault.
const (
	kill       = "kill -9"
	freeze     = "freeze"
	restart    = "restart of a server"
	failover   = "failover"
	cutLink    = "cut link"
	slowLink   = "slow link"
	muteLink   = "lost answers"
	answers429 = "429 answers"
	answers503 = "503 answers"
	fullDisk   = "full disk"
)

// A fault is one thing that can go wrong with a target.
type fault struct {
	kind, target string
	cause        func() (heal func())
}

// ends reports whether the fault ends a process, which its healing starts again.
func (f fault) ends() bool { return f.kind == kill || f.kind == restart || f.kind == failover }

// A faultGroup is faults that overlap, each on another target.
type faultGroup struct {
	faults []fault
	// lead is the time from the clients' hurry to the first fault, hold how long the faults last, and
	// rest the time until the next group, which does not wait for anything to recover.
	lead, hold, rest time.Duration
	// burst picks a client that writes a burst as the faults come. If it is negative, none does.
	burst int
}

func (v faultGroup) String() string {
	names := make([]string, len(v.faults))
	for i, f := range v.faults {
		names[i] = f.kind + ": " + f.target
	}
	return fmt.Sprintf("for %.1f s: %s", v.hold.Seconds(), strings.Join(names, "; "))
}

func (v faultGroup) run(r *rig) {
	r.t.Helper()
	r.load.hurry(v.lead + 30*time.Millisecond)
	if v.burst >= 0 {
		r.load.workloads[v.burst%len(r.load.workloads)].burst.Store(burstSize)
	}
	time.Sleep(v.lead)
	var heals, starts []func()
	for _, f := range v.faults {
		heal := f.cause()
		if f.ends() {
			starts = append(starts, heal)
		} else {
			heals = append(heals, heal)
		}
	}
	time.Sleep(v.hold)
	for _, heal := range append(heals, starts...) { // a server's start is awaited through its link
		heal()
	}
	r.revive()
	time.Sleep(v.rest)
}

// faultsPerRound is how many faults come between two audits. A later restart could put right what
// an earlier fault left wrong, so they are few.
const faultsPerRound = 10

// plan deals count faults from a shuffled deck, so that none comes twice before all have come once.
// For a count of 0 it is the short form: one round with every kill and restart, and one fault of each
// other kind.
func plan(random *rand.Rand, all []fault, count int) (rounds [][]faultGroup) {
	var deck []fault
	for len(deck) < max(count, 1) {
		for _, i := range random.Perm(len(all)) {
			deck = append(deck, all[i])
		}
	}
	if count == 0 {
		seen := map[string]bool{}
		deck = slices.DeleteFunc(deck, func(f fault) bool {
			again := seen[f.kind] && !f.ends()
			seen[f.kind] = true
			return again
		})
		return [][]faultGroup{deal(random, deck, 8)}
	}
	for faults := range slices.Chunk(deck[:count], faultsPerRound) {
		round := deal(random, faults, 4)
		long := &round[random.IntN(len(round))]
		switch random.IntN(6) {
		case 0:
			long.hold += 17 * time.Second // past a lock's lease, and the timeouts of calls
		case 1, 2:
			long.hold += 7 * time.Second // past the timeouts of Redis, and of Kafka's sessions
		}
		rounds = append(rounds, round)
	}
	return rounds
}

func deal(random *rand.Rand, faults []fault, most int) (groups []faultGroup) {
	upTo := func(d time.Duration) time.Duration { return time.Duration(random.Int64N(int64(d))) }
	for len(faults) > 0 {
		v := faultGroup{lead: upTo(50 * time.Millisecond), hold: 200*time.Millisecond + upTo(2*time.Second), rest: upTo(time.Second)}
		v.burst = random.IntN(2000) - 1000
		size := 1 + random.IntN(most)
		for ; len(v.faults) < size && len(faults) > 0; faults = faults[1:] {
			if slices.ContainsFunc(v.faults, func(f fault) bool { return f.target == faults[0].target }) {
				break
			}
			v.faults = append(v.faults, faults[0])
		}
		groups = append(groups, v)
	}
	return groups
}
