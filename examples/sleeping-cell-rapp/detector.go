package main

import (
	"slices"
	"time"
)

const (
	slots         = 12 // in the window
	leastReports  = 4
	recentReports = 2
)

// A sample is one report of a cell.
type sample struct {
	at                  time.Time
	latency, throughput float64
}

// expired picks the samples that have left the window which ends now.
func expired(now time.Time, slot time.Duration) func(sample) bool {
	return func(s sample) bool { return now.Sub(s.at) >= slots*slot }
}

// A verdict has the means over the window.
type verdict struct {
	Failing    bool    `json:"failing"`
	Latency    float64 `json:"latency"`
	Throughput float64 `json:"throughput"`
}

// judge weighs the reports of the slots that end now. It has no verdict on a cell that has reported too
// little. The recent ones are the last to have been made, however long ago: if silence stood in for
// them, a cell that has just recovered would fail again on its old reports.
func judge(samples []sample, now time.Time, slot time.Duration) (_ verdict, ok bool) {
	window := slices.DeleteFunc(slices.Clone(samples), expired(now, slot))
	if len(window) < leastReports {
		return verdict{}, false
	}
	slices.SortStableFunc(window, func(a, b sample) int { return a.at.Compare(b.at) })
	all, recent := mean(window), mean(window[len(window)-recentReports:])
	slow, idle := all.latency >= 400 && recent.latency >= 150, all.throughput <= 10 && recent.throughput <= 10
	return verdict{slow || idle, all.latency, all.throughput}, true
}

func mean(samples []sample) sample {
	var sum sample
	for _, s := range samples {
		sum.latency += s.latency
		sum.throughput += s.throughput
	}
	n := float64(len(samples))
	return sample{latency: sum.latency / n, throughput: sum.throughput / n}
}
