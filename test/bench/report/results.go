package main

import (
	"regexp"
	"strconv"
	"strings"
)

// results has the metrics of each benchmark by unit. A name is without "Benchmark" and the number of cores.
type results map[string]map[string]float64

var resultLine = regexp.MustCompile(`(?m)^Benchmark(\S+?)(?:-\d+)?[ \t]+\d+[ \t]+(.*)$`)

func parseResults(output string) results {
	all := results{}
	for _, line := range resultLine.FindAllStringSubmatch(output, -1) {
		metrics, fields := map[string]float64{}, strings.Fields(line[2])
		for ; len(fields) >= 2; fields = fields[2:] {
			if value, err := strconv.ParseFloat(fields[0], 64); err == nil {
				metrics[fields[1]] = value
			}
		}
		all[line[1]] = metrics
	}
	return all
}

// find returns a metric of the benchmark whose name matches the regular expression.
func (r results) find(benchmark, unit string) (value float64, found bool) {
	pattern := regexp.MustCompile("^" + benchmark + "$")
	for name, metrics := range r {
		value, found = metrics[unit]
		if found && pattern.MatchString(name) {
			return value, true
		}
	}
	return 0, false
}
