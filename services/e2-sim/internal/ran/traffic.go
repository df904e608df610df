package ran

import (
	"math"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	maxRate     = 10_000_000
	maxProfiles = 1024
	// maxBacklog is how far behind its schedule a subscription may fall and still catch up.
	maxBacklog = time.Second
)

// Traffic describes the requests that each subscription is told of.
type Traffic struct {
	// Rate is in requests a second.
	Rate float64 `json:"rate" example:"100"`
	// Count, unless it is 0, is how many requests there are before they stop.
	Count int64 `json:"count"`
	// Profiles are the subscriber profile ids that the requests have in turn; 0 stands for none.
	Profiles []int `json:"profiles"`
} // @name Traffic

// Validate names the first member that is out of range.
func (t Traffic) Validate() error {
	switch {
	case !(t.Rate >= 0 && t.Rate <= maxRate):
		return jsondoc.Errorf("/rate", "got %v, want 0 to %d", t.Rate, maxRate)
	case t.Count < 0:
		return jsondoc.Errorf("/count", "got %d, want 0 or more", t.Count)
	case len(t.Profiles) < 1 || len(t.Profiles) > maxProfiles || slices.Min(t.Profiles) < 0 || slices.Max(t.Profiles) > 256:
		return jsondoc.Errorf("/profiles", "want 1 to %d ids, each from 1 to 256, or 0 for none", maxProfiles)
	}
	return nil
}

// A plan is the traffic from one change to the next.
type plan struct {
	Traffic
	replaced chan struct{}
}

func newPlan(t Traffic) *plan { return &plan{t, make(chan struct{})} }

// CurrentTraffic returns what was last set.
func (r *RAN) CurrentTraffic() Traffic {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := r.plan.Traffic
	t.Profiles = slices.Clone(t.Profiles)
	return t
}

// SetTraffic starts each subscription's requests anew.
func (r *RAN) SetTraffic(t Traffic) error {
	if err := t.Validate(); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	close(r.plan.replaced)
	r.plan = newPlan(t)
	return nil
}

// A schedule is one subscription's place in a plan.
type schedule struct {
	*plan
	start time.Time
	made  int64
}

// due returns how many requests to make now, and if none, how long until the next, up to a second.
func (s *schedule) due(now time.Time) (n int64, wait time.Duration) {
	left := int64(math.MaxInt64)
	if s.Count > 0 {
		left = s.Count - s.made
	}
	if s.Rate == 0 || left == 0 {
		return 0, time.Second
	}
	behind := now.Sub(s.start).Seconds() - float64(s.made)/s.Rate
	if behind < 0 {
		return 0, time.Duration(min(-behind, 1) * float64(time.Second))
	}
	if lost := behind - maxBacklog.Seconds(); lost > 0 {
		s.start = s.start.Add(time.Duration(lost * float64(time.Second)))
		behind = maxBacklog.Seconds()
	}
	return min(int64(behind*s.Rate)+1, left), 0
}
