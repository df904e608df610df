package main

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

var now = time.Unix(1e9, 0)

// history takes latency and throughput for each slot of a second, the newest first. A zero pair is a gap.
func history(pairs ...[][2]float64) (samples []sample) {
	for i, p := range slices.Concat(pairs...) {
		if p != [2]float64{} {
			samples = append(samples, sample{now.Add(-time.Duration(i) * time.Second), p[0], p[1]})
		}
	}
	return samples
}

func times(n int, latency, throughput float64) [][2]float64 {
	return slices.Repeat([][2]float64{{latency, throughput}}, n)
}

func TestJudge(t *testing.T) {
	for name, c := range map[string]struct {
		samples         []sample
		judged, failing bool
	}{
		"healthy":                {history(times(12, 399, 11)), true, false},
		"slow":                   {history(times(12, 400, 50)), true, true},
		"idle":                   {history(times(12, 20, 10)), true, true},
		"no longer slow":         {history(times(2, 149, 50), times(10, 500, 50)), true, false},
		"no longer idle":         {history(times(2, 20, 11), times(10, 20, 1)), true, false},
		"silent since it failed": {history(times(8, 0, 0), times(4, 500, 50)), true, true},
		"too few reports":        {history(times(3, 500, 1)), false, false},
		"outside of the window":  {history(times(12, 0, 0), times(12, 500, 1)), false, false},
	} {
		if v, ok := judge(c.samples, now, time.Second); ok != c.judged || v.Failing != c.failing {
			t.Errorf("%s: got %+v, %v", name, v, ok)
		}
	}
}

func TestAlarmIsRaisedOnceAndAbated(t *testing.T) {
	var sent []controlloop.Event
	down := errors.New("the router is down")
	c := &cell{samples: history(times(12, 500, 1)), ues: []string{"emergency_1"}}
	a := &rApp{config: config{Slot: time.Second}, raised: map[alarm]bool{}, cells: map[string]*cell{"A": c}, verdicts: map[string]verdict{}}
	a.publish = func(_ context.Context, e controlloop.Event) error {
		if down == nil {
			sent = append(sent, e)
		}
		return down
	}
	review := func(want int) {
		t.Helper()
		if err := a.review(t.Context(), now); !errors.Is(err, down) || len(sent) != want {
			t.Fatalf("got %v and %+v, want %d events", err, sent, want)
		}
	}
	review(0)
	down = nil
	review(1)
	c.samples = nil // a silent cell stays avoided
	review(1)
	c.samples = history(times(12, 20, 50))
	review(2)
	review(2)
	if sent[0].Status != controlloop.Onset || sent[1].Status != controlloop.Abated || sent[0].RequestID != sent[1].RequestID ||
		!strings.Contains(sent[0].Payload, `{"cellIdList":["A"],"preference":"AVOID"}`) {
		t.Errorf("sent %+v", sent)
	}
}

func TestRecoveredCellStaysRecoveredInSilence(t *testing.T) {
	for name, samples := range map[string][]sample{
		"was idle": history(times(1, 20, 40), times(11, 200, 1)),
		"was slow": history(times(2, 20, 40), times(10, 900, 50)),
	} {
		for later := time.Duration(0); later < 13*time.Second; later += 100 * time.Millisecond {
			if v, ok := judge(samples, now.Add(later), time.Second); v.Failing || later == 0 && !ok {
				t.Errorf("%s: after %v of silence: got %+v, %v", name, later, v, ok)
				break
			}
		}
	}
}
