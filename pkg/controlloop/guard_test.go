package controlloop_test

import (
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
)

func guardWith(constraint string) string {
	return "guards: [{id: g, limit_constraints: [" + constraint + "]}]"
}

func TestGuardsChooseOperations(t *testing.T) {
	guard := parse(t, `guards:
  - id: g
    match_parameters: {controlLoopName: "Heal (v2)", actor: appc, recipe: Restart|Rebuild, targets: [cu-.*, "du1 du2", "*odd"]}
    limit_constraints: [{freq_limit_per_target: 0, time_window: {value: 1, units: second}}]`).Guards[0]
	for op, denied := range map[[4]string]bool{
		{"Heal (v2)", "APPC", "Restart", "cu-1"}:   true,
		{"Heal (v2)", "APPC", "Rebuild", "du2"}:    true,
		{"Heal (v2)", "APPC", "Restart", "*odd"}:   true,
		{"Heal", "APPC", "Restart", "cu-1"}:        false,
		{"Heal (v2)", "SDNR", "Restart", "cu-1"}:   false,
		{"Heal (v2)", "APPC", "Restarted", "cu-1"}: false,
		{"Heal (v2)", "APPC", "Restart", "du22"}:   false,
	} {
		denial := guard.Judge(controlloop.Operation{Loop: op[0], Actor: op[1], Recipe: op[2], Target: op[3]}, time.Now(), func(time.Time) int { return 0 })
		if (denial != "") != denied {
			t.Errorf("%q: got %q", op, denial)
		}
	}
}

func TestGuardsCountWithinTheirWindow(t *testing.T) {
	now := time.Now()
	for _, text := range []string{
		guardWith("{freq_limit_per_target: 2, time_window: {value: 15, units: Minutes}}"),
		"{type: " + controlloop.TypeFrequencyLimiter + ", name: g, properties: {limit: 2, timeWindow: 15, timeUnits: minute}}",
	} {
		for attempts, want := range []string{"", "", `guard "g": cu has reached the limit of 2 in 15m0s`} {
			equal(t, want, parse(t, text).Guards[0].Judge(controlloop.Operation{Target: "cu"}, now, func(since time.Time) int {
				equal(t, 15*time.Minute, now.Sub(since))
				return attempts
			}))
		}
	}
}

func TestGuardsHoldWithinTheirTimeRange(t *testing.T) {
	for _, c := range []struct {
		start, end string
		activeAt   map[string]bool // in UTC
	}{
		{"05:00:00-05:00", "23:59:59-05:00", map[string]bool{"09:59:59": false, "10:00:00": true, "00:00:00": true, "04:59:59": true, "05:00:00": false}},
		{"22:00", "06:00", map[string]bool{"21:59:59": false, "23:00:00": true, "06:00:00": true, "06:00:01": false}},
		{"00:00:00+09:00", "23:59:59+09:00", map[string]bool{"14:59:59": true, "15:00:00": true}},
	} {
		guard := parse(t, guardWith("{blacklist: [cu], active_time_range: {start: '"+c.start+"', end: '"+c.end+"'}}")).Guards[0]
		for clock, want := range c.activeAt {
			now, _ := time.Parse(time.DateTime, "2026-03-29 "+clock)
			if denial := guard.Judge(controlloop.Operation{Target: "cu"}, now, nil); (denial != "") != want {
				t.Errorf("%s to %s, at %s: got %q", c.start, c.end, clock, denial)
			}
			equal(t, "", guard.Judge(controlloop.Operation{Target: "du"}, now, nil))
		}
	}
}

func TestAccumulation(t *testing.T) {
	loop := func(params string) string {
		return `{controlLoop: {controlLoopName: L, trigger_policy: a, timeout: 600, pnf: {PNFName: p}},
			policies: [{id: a, actor: SDNR, recipe: X, target: PNF, operationsAccumulateParams: ` + params + `}]}`
	}
	for params, want := range map[string]time.Duration{"{period: 15m, limit: 5}": 15 * time.Minute, "{period: 2 d, limit: 0}": 48 * time.Hour, "{period: null, limit: null}": 0} {
		equal(t, want, parse(t, loop(params)).Loops[0].Policies[0].Accumulation.Window())
	}
	for params, want := range map[string]string{
		"{period: 15, limit: 5}": "want a time such as", "{period: 0s, limit: 5}": "want a time such as", "{period: 99999d, limit: 5}": "up to 100 years",
		"{period: 15m}": "has no limit", "{limit: 5}": "has no period",
	} {
		if _, problems := controlloop.Parse([]byte(loop(params))); problems.Err() == nil || !strings.Contains(problems.Err().Error(), want) {
			t.Errorf("%s: got %v, want %q", params, problems, want)
		}
	}
}
