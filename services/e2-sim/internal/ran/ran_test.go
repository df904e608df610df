package ran

import (
	"strings"
	"testing"
	"time"
)

func TestSchedule(t *testing.T) {
	start := time.Unix(0, 0)
	s := schedule{plan: newPlan(Traffic{Rate: 100, Count: 300}), start: start}
	for _, step := range []struct {
		at, wait time.Duration
		due      int64
	}{
		{at: 0, due: 1},
		{at: 4 * time.Millisecond, wait: 6 * time.Millisecond},
		{at: 505 * time.Millisecond, due: 50},
		{at: time.Hour, due: 101}, // only a second's worth is made up for
		{at: 2 * time.Hour, due: 101},
		{at: 3 * time.Hour, due: 47},
		{at: 4 * time.Hour, wait: time.Second},
	} {
		due, wait := s.due(start.Add(step.at))
		s.made += due
		if due != step.due || wait.Round(time.Microsecond) != step.wait {
			t.Fatalf("at %v, %d are due and the wait is %v; want %d and %v", step.at, due, wait, step.due, step.wait)
		}
	}
}

func TestHistogram(t *testing.T) {
	var h histogram
	for i := range time.Duration(100_000) {
		h.add((i + 1) * time.Microsecond)
	}
	for q, want := range map[float64]float64{0.0001: 0.01, 0.001: 0.1, 0.5: 50, 0.99: 99, 1: 100} {
		if got := h.quantile(q); got < want || got > min(want*1.032, 100) {
			t.Errorf("quantile %v is %v ms, want %v or a little more", q, got, want)
		}
	}
}

func TestCallsExpire(t *testing.T) {
	r := New(Options{})
	st, now := &stream{ran: r}, time.Now()
	first, second := st.open(call{made: now}), st.open(call{made: now, wait: time.Second})
	st.expire(now.Add(lateWindow + time.Millisecond))
	if st.find(first) != nil || st.find(second) == nil || r.Lifetime().Unanswered != 1 {
		t.Errorf("the calls are %+v, and the counts %+v", st.calls, r.Lifetime())
	}
}

func TestParseGNBs(t *testing.T) {
	if gnbs, err := ParseGNBs("3"); err != nil || len(gnbs) != 3 || gnbs[2].Name != "gnb_001_001_b5c6778a" || gnbs[2].Node.ID != 0xb5c6778a {
		t.Errorf("got %+v, %v", gnbs, err)
	}
	for text, want := range map[string]string{"0": "got 0 gNBs", ",": "got 0 gNBs", "4097": "want 1 to 4096", "a, a": "the same id", strings.Repeat("g", 32): "meid"} {
		if _, err := ParseGNBs(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
