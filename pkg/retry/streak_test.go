package retry_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/retry"
)

func TestStreakReportsEachCauseOnce(t *testing.T) {
	var streak retry.Streak
	for i, step := range []struct {
		outcome error
		logged  bool
	}{
		{nil, false},
		{errors.New("read from port 40001: reset"), true},
		{errors.New("read from port 512: reset"), false},
		{errors.New("wrong password"), true},
		{errors.New("read from port 40003: reset"), false},
		{nil, false},
		{errors.New("wrong password"), true},
	} {
		if got := streak.Record(step.outcome); got != step.logged {
			t.Errorf("step %d, %v: got %v", i, step.outcome, got)
		}
		if !errors.Is(streak.Err(), step.outcome) {
			t.Errorf("step %d: the last outcome is %v", i, streak.Err())
		}
	}
}

func TestStreakBoundsTheLinesOfOneOutage(t *testing.T) {
	var streak retry.Streak
	logged := 0
	for i := range 100 {
		if streak.Record(errors.New(strings.Repeat("x", i))) {
			logged++
		}
	}
	if logged != 8 {
		t.Errorf("%d lines", logged)
	}
}
