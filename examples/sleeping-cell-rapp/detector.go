package main

import (
	"slices"
	"time"
)

const (
	slots       = 12 // in the window
	recentSlots = 2
	leastFilled = 0.3
)

// A sample is one report of a cell.
type sample struct {
	at                  time.Time
	latency, throughput float64
}

// A verdict has the means over the window.
type verdict struct {
	Failing    bool    `json:"failing"`
	Latency    float64 `json:"latency"`
	Throughput float64 `json:"throughput"`
}

// judge weighs the slots that end now. It has no verdict on a cell that has reported too little.
func judge(samples []sample, now time.Time, slot time.Duration) (_ verdict, ok bool) {
	var latencies, throughputs [slots][]float64 // the newest slot first
	for _, s := range samples {
		if i := max(now.Sub(s.at), 0) / slot; i < slots {
			latencies[i], throughputs[i] = append(latencies[i], s.latency), append(throughputs[i], s.throughput)
		}
	}
	latency, recentLatency, filled := means(latencies)
	throughput, recentThroughput, _ := means(throughputs)
	if filled < leastFilled {
		return verdict{}, false
	}
	slow, idle := latency >= 400 && recentLatency >= 150, throughput <= 10 && recentThroughput <= 10
	return verdict{slow || idle, latency, throughput}, true
}

// means gives an empty slot the mean of the others.
func means(window [slots][]float64) (all, recent, filled float64) {
	var known []float64
	for _, values := range window {
		if len(values) > 0 {
			known = append(known, mean(values))
		}
	}
	all = mean(known)
	last := slices.Repeat([]float64{all}, recentSlots)
	for i := range last {
		if len(window[i]) > 0 {
			last[i] = mean(window[i])
		}
	}
	return all, mean(last), float64(len(known)) / slots
}

func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
