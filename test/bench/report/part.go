package main

// A part is one run of "go test", and one table of the page.
type part struct {
	name, dir, pattern string
	iterations         int
	// beside names what ours is compared with, and peer the variable that gives it, if it needs one.
	beside, peer string
	figures      []figure
}

// A figure is one row of a table.
type figure struct {
	what string
	// benchmark is a regular expression for a name. otherBenchmark is only for another one's metric.
	benchmark, otherBenchmark string
	// ours and other are the units under which the benchmark reports the two values, and unit is for readers.
	ours, other, unit string
	target            target
	// ofProcess is set if the other's value can be had only by starting it, and not through its address.
	ofProcess bool
	// why is what a profile has shown, for the page when the target is missed.
	why string
}

func alone(what, benchmark, metric, unit string, t target) figure {
	return figure{what: what, benchmark: benchmark, ours: metric, unit: unit, target: t}
}

func beside(what, benchmark, ours, other, unit string, t target) figure {
	return figure{what: what, benchmark: benchmark, ours: ours, other: other, unit: unit, target: t}
}

func (f figure) in(otherBenchmark string) figure {
	f.otherBenchmark = otherBenchmark
	return f
}

func (f figure) fromItsProcess() figure {
	f.ofProcess = true
	return f
}

func (f figure) because(why string) figure {
	f.why = why
	return f
}

// A target bounds our value, or its ratio to the other.
type target struct {
	bound   string
	limit   float64
	ofRatio bool
}

var none target

func atLeast(limit float64) target { return target{bound: "at least", limit: limit} }
func atMost(limit float64) target  { return target{bound: "at most", limit: limit} }
func under(limit float64) target   { return target{bound: "under", limit: limit} }

func (t target) times() target {
	t.ofRatio = true
	return t
}

func (t target) isMet(value float64) bool {
	return map[string]bool{"at least": value >= t.limit, "at most": value <= t.limit, "under": value < t.limit}[t.bound]
}

func (t target) text(unit string) string {
	if t == none {
		return ""
	}
	if t.ofRatio {
		unit = "×"
	}
	return t.bound + " " + amount(t.limit, unit)
}
