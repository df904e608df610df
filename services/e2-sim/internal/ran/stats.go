package ran

import (
	"math"
	"math/bits"
	"time"
)

// Counts are of indications, and of what came of those that were inserts.
type Counts struct {
	Indications uint64 `json:"indications"`
	Accepted    uint64 `json:"accepted"`
	Rejected    uint64 `json:"rejected"`
	// Late are those of the accepted and rejected whose answer came after the time to wait.
	Late       uint64 `json:"late"`
	Unanswered uint64 `json:"unanswered"`
	// Invalid are control requests that answered no suspended call, or made no sense.
	Invalid uint64 `json:"invalid"`
}

func (c *Counts) add(more Counts) {
	c.Indications += more.Indications
	c.Accepted += more.Accepted
	c.Rejected += more.Rejected
	c.Late += more.Late
	c.Unanswered += more.Unanswered
	c.Invalid += more.Invalid
}

// Stats describe the time since the last reset.
type Stats struct {
	Counts
	Seconds       float64 `json:"seconds"`
	Subscriptions int     `json:"subscriptions"`
	// Pending are the inserts that wait for their answer now.
	Pending int `json:"pending"`
	// Latency is from making an indication to reading its answer.
	Latency  Latency   `json:"latency_ms"`
	Profiles []Profile `json:"profiles"`
} // @name Stats

// A Latency is in milliseconds. Its percentiles are rounded up, by 3% at most.
type Latency struct {
	P50 float64 `json:"p50"`
	P99 float64 `json:"p99"`
	Max float64 `json:"max"`
} // @name Latency

// A Profile has the answers for one subscriber profile id.
type Profile struct {
	ID       int    `json:"id"`
	Accepted uint64 `json:"accepted"`
	Rejected uint64 `json:"rejected"`
} // @name Profile

type stats struct {
	Counts
	since    time.Time
	latency  histogram
	profiles [257]Counts
}

// count needs the lock.
func (r *RAN) count(c Counts) {
	r.stats.add(c)
	r.lifetime.add(c)
}

// Lifetime returns the counts since the start, which no reset touches.
func (r *RAN) Lifetime() Counts {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.lifetime
}

// Stats returns the figures, and if told to, starts them anew in the same instant.
func (r *RAN) Stats(reset bool) Stats {
	now := time.Now()
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Stats{Seconds: now.Sub(r.stats.since).Seconds(), Subscriptions: len(r.streams), Profiles: []Profile{}}
	for _, st := range r.streams {
		st.expire(now)
		for _, c := range st.calls {
			if !c.closed {
				s.Pending++
			}
		}
	}
	h := &r.stats.latency
	s.Counts = r.stats.Counts
	s.Latency = Latency{h.quantile(0.5), h.quantile(0.99), h.quantile(1)}
	for id, c := range r.stats.profiles {
		if c != (Counts{}) {
			s.Profiles = append(s.Profiles, Profile{id, c.Accepted, c.Rejected})
		}
	}
	if reset {
		r.stats = stats{since: now}
	}
	return s
}

// A histogram counts microseconds by their six leading bits.
type histogram struct {
	buckets    [64 * 32]uint64
	count, max uint64
}

func (h *histogram) add(d time.Duration) {
	v := uint64(max(d.Microseconds(), 0))
	shift := max(bits.Len64(v)-6, 0)
	h.buckets[shift*32+int(v>>shift)]++
	h.count++
	h.max = max(h.max, v)
}

// quantile returns milliseconds, and 0 if nothing was counted.
func (h *histogram) quantile(q float64) float64 {
	rank, seen := uint64(math.Ceil(q*float64(h.count))), uint64(0)
	for i, n := range h.buckets {
		seen += n
		if seen >= rank {
			shift := max(i/32-1, 0)
			return float64(min(uint64(i-shift*32+1)<<shift-1, h.max)) / 1000
		}
	}
	return 0
}
