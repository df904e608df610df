package controlloop

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A Guard forbids operations: on some targets, or past some frequency. Only [Parse] makes one that works.
type Guard struct {
	ID          string `json:"id"`
	Name        string `json:"name,omitempty"`
	Description string `json:"description,omitempty"`
	// Loop, Actor, Recipe and Targets choose the operations. Each is a name or a regular expression
	// for the whole name, in any case, and one that is empty chooses all.
	Loop        string       `json:"controlLoopName,omitempty"`
	Actor       string       `json:"actor,omitempty"`
	Recipe      string       `json:"recipe,omitempty"`
	Targets     []string     `json:"targets,omitempty"`
	Constraints []Constraint `json:"limit_constraints"`

	patterns [4]*regexp.Regexp
}

// A Constraint is one rule of a guard.
type Constraint struct {
	// Limit is how many attempts of one actor and recipe a target may get within WindowSeconds.
	// Without a window there is no limit.
	Limit         int      `json:"freq_limit_per_target,omitempty"`
	WindowSeconds int64    `json:"time_window_seconds,omitempty"`
	Blacklist     []string `json:"blacklist,omitempty"`
	// Start and End are the times of day between which the rule holds. Without them it always does.
	Start string `json:"start,omitempty"`
	End   string `json:"end,omitempty"`
}

// An Operation is what a guard is asked about.
type Operation struct {
	Loop, Actor, Recipe, Target string
}

// Judge returns why the guard forbids an operation now, or "" if it does not. count tells how many
// attempts of this actor and recipe the target has had since some time.
func (g *Guard) Judge(op Operation, now time.Time, count func(since time.Time) int) (denial string) {
	for i, name := range []string{op.Loop, op.Actor, op.Recipe, op.Target} {
		if g.patterns[i] != nil && !g.patterns[i].MatchString(name) {
			return ""
		}
	}
	for _, c := range g.Constraints {
		if !c.activeAt(now) {
			continue
		}
		if slices.Contains(c.Blacklist, op.Target) {
			return fmt.Sprintf("guard %q: %s is on the blacklist", g.ID, op.Target)
		}
		if c.WindowSeconds == 0 {
			continue
		}
		window := time.Duration(c.WindowSeconds) * time.Second
		if count(now.Add(-window)) >= c.Limit {
			return fmt.Sprintf("guard %q: %s has reached the limit of %d in %v", g.ID, op.Target, c.Limit, window)
		}
	}
	return ""
}

const (
	day       = 24 * 60 * 60
	maxWindow = 100 * 365 * day
)

// activeAt counts from the start, so that a range may pass midnight, in its own zone or in UTC.
func (c Constraint) activeAt(now time.Time) bool {
	if c.Start == "" {
		return true
	}
	start, _ := secondOfDay(c.Start)
	end, _ := secondOfDay(c.End)
	since := func(second int64) int64 { return ((second-start)%day + day) % day }
	return since(now.Unix()) <= since(end)
}

// secondOfDay reads a time of day into seconds after some midnight in UTC, which is also the zone
// of a time that names none.
func secondOfDay(text string) (int64, bool) {
	for _, layout := range []string{"15:04:05Z07:00", "15:04:05", "15:04Z07:00", "15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Unix(), true
		}
	}
	return 0, false
}

func (r *reader) plainGuards(doc object) {
	doc.only("guard", "guards")
	if len(doc.node.Get("guards").Elements()) == 0 {
		r.fail(doc.lineOf("guards"), "the file lists no guards")
		return
	}
	for _, o := range doc.children("guards") {
		o.only("id", "name", "description", "match_parameters", "limit_constraints", "actor", "recipe")
		match := o.child("match_parameters")
		match.only("controlLoopName", "actor", "recipe", "targets")
		// ONAP's blacklist sample has the actor and recipe outside match_parameters, its own names for
		// the time range, and its restart sample runs three targets together in one entry.
		g := Guard{
			ID: o.required("id", "a guard"), Name: o.text("name"), Description: o.text("description"), Loop: match.text("controlLoopName"),
			Actor: match.text("actor"), Recipe: match.text("recipe"), Targets: match.texts("targets"),
		}
		outerActor, outerRecipe := o.text("actor"), o.text("recipe")
		g.Actor = cmp.Or(g.Actor, outerActor)
		g.Recipe = cmp.Or(g.Recipe, outerRecipe)
		for _, target := range g.Targets {
			if words := strings.Fields(target); len(words) > 1 {
				g.Targets = append(g.Targets, words...)
			}
		}
		for _, limits := range o.children("limit_constraints") {
			g.Constraints = append(g.Constraints, plainConstraint(limits))
		}
		if len(g.Constraints) == 0 {
			r.fail(o.lineOf("limit_constraints"), "guard %q has no limit_constraints", g.ID)
		}
		r.addGuard(g, o.line)
	}
}

func plainConstraint(o object) Constraint {
	o.only("freq_limit_per_target", "time_window", "active_time_range", "time_in_range", "blacklist")
	c := Constraint{Blacklist: o.texts("blacklist")}
	if !o.blank("freq_limit_per_target") || !o.blank("time_window") {
		o.required("freq_limit_per_target", "a constraint with a time_window")
		c.Limit, c.WindowSeconds = o.count("freq_limit_per_target", 0), window(o.child("time_window"), "value", "units")
	} else if !o.has("blacklist") {
		o.r.fail(o.line, "a constraint has neither freq_limit_per_target nor a blacklist")
	}
	c.Start, c.End = timeRange(o.child("active_time_range"), "start", "end")
	if c.Start == "" {
		c.Start, c.End = timeRange(o.child("time_in_range"), "arg2", "arg3")
	}
	return c
}

func (r *reader) toscaGuard(o object, name, kind string) {
	o.only("id", "actor", "operation", "timeRange", "limit", "timeWindow", "timeUnits", "blacklist")
	var c Constraint
	owner := fmt.Sprintf("guard %q", name)
	switch {
	case kind == TypeFrequencyLimiter:
		o.required("limit", owner)
		c.Limit, c.WindowSeconds = o.count("limit", 0), window(o, "timeWindow", "timeUnits")
	case o.has("blacklist"):
		c.Blacklist = o.texts("blacklist")
	default:
		r.fail(o.line, "%s has no blacklist", owner)
	}
	c.Start, c.End = timeRange(o.child("timeRange"), "start_time", "end_time")
	r.addGuard(Guard{ID: name, Loop: o.text("id"), Actor: o.text("actor"), Recipe: o.text("operation"), Constraints: []Constraint{c}}, o.line)
}

var unitSeconds = map[string]int64{"second": 1, "minute": 60, "hour": 3600, "day": day, "week": 7 * day, "month": 30 * day, "year": 365 * day}

func window(o object, valueKey, unitsKey string) int64 {
	o.required(valueKey, "the time window")
	units := o.required(unitsKey, "the time window")
	unit, known := unitSeconds[strings.TrimSuffix(strings.ToLower(units), "s")]
	if !known && units != "" {
		o.wrong(unitsKey, "second, minute, hour, day, week, month or year")
	}
	value := int64(o.count(valueKey, 1))
	if value == 0 || value*unit > maxWindow {
		o.wrong(valueKey, "a window from 1 second to 100 years")
	}
	return value * unit
}

func timeRange(o object, startKey, endKey string) (start, end string) {
	if len(o.node.Entries()) == 0 {
		return "", ""
	}
	read := func(key string) string {
		text := o.required(key, "the time range")
		if _, ok := secondOfDay(text); !ok && text != "" {
			o.wrong(key, "a time of day such as 05:00:00-05:00")
		}
		return text
	}
	return read(startKey), read(endKey)
}

func (r *reader) addGuard(g Guard, line int) {
	for i, names := range [][]string{{g.Loop}, {g.Actor}, {g.Recipe}, g.Targets} {
		var choices []string
		for _, name := range names {
			if name == "" {
				continue
			}
			choices = append(choices, regexp.QuoteMeta(name))
			if _, err := regexp.Compile(name); err == nil {
				choices = append(choices, "(?:"+name+")")
			} else {
				r.warn(line, "guard %q: %q is no regular expression, so it matches only itself", g.ID, name)
			}
		}
		if len(choices) == 0 {
			continue
		}
		var err error
		if g.patterns[i], err = regexp.Compile("(?i)^(?:" + strings.Join(choices, "|") + ")$"); err != nil {
			r.fail(line, "guard %q: %v", g.ID, err)
		}
	}
	r.file.Guards = append(r.file.Guards, g)
}
