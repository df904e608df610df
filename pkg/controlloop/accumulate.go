package controlloop

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// An Accumulation limits how often a policy's operation is tried on one target, as a guard would.
// The zero value sets no limit.
type Accumulation struct {
	// Period is a whole number and one of s, m, h and d, as in "15m".
	Period string `json:"period"`
	Limit  int    `json:"limit"`
}

// Window returns the period, or 0 if there is none or it cannot be read.
func (a Accumulation) Window() time.Duration {
	for suffix, unit := range map[string]uint64{"s": 1, "m": 60, "h": 3600, "d": day} {
		if number, found := strings.CutSuffix(a.Period, suffix); found {
			if n, err := strconv.ParseUint(strings.TrimSpace(number), 10, 32); err == nil && n*unit <= maxWindow {
				return time.Duration(n*unit) * time.Second
			}
		}
	}
	return 0
}

// Judge is like [Guard.Judge].
func (a Accumulation) Judge(op Operation, now time.Time, count func(since time.Time) int) (denial string) {
	if window := a.Window(); window > 0 && count(now.Add(-window)) >= a.Limit {
		return fmt.Sprintf("operationsAccumulateParams: %s has reached the limit of %d in %v", op.Target, a.Limit, window)
	}
	return ""
}

func accumulation(o object) Accumulation {
	o.only("period", "limit")
	if o.blank("period") && o.blank("limit") {
		return Accumulation{}
	}
	o.required("limit", "operationsAccumulateParams")
	a := Accumulation{o.required("period", "operationsAccumulateParams"), o.count("limit", 0)}
	if a.Period != "" && a.Window() == 0 {
		o.wrong("period", "a time such as 30s, 15m, 2h or 7d, up to 100 years")
	}
	return a
}
