package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
)

const module = "github.com/ricstack/ricstack/"

// An event is a line of "go test -json"; see "go doc test2json".
type event struct {
	Action, Package, Test, Output string
}

// An outcome is a line of the record.
type outcome struct {
	Package, Test string
	Skipped       bool   `json:",omitempty"`
	Reason        string `json:",omitempty"`
}

// logLine matches what a test has logged, behind its file and line.
var logLine = regexp.MustCompile(`(?m)^\s+\S+\.go:\d+: (.*)$`)

// verboseOnly matches the lines of a package that "go test" prints only with -v or -json.
var verboseOnly = regexp.MustCompile(`(?m)^(PASS|testing: warning: no tests to run)\n`)

// follow prints each package's result and the output of failed tests, and records the outcome of each test.
func follow(events io.Reader, out, record io.Writer) error {
	unfinished := map[string]map[string]string{} // the output so far, by package and test
	decoder := json.NewDecoder(events)
	for decoder.More() {
		var e event
		if err := decoder.Decode(&e); err != nil {
			return fmt.Errorf("read the output of go test, which needs -json: %w", err)
		}
		if unfinished[e.Package] == nil {
			unfinished[e.Package] = map[string]string{}
		}
		outputs := unfinished[e.Package]
		switch {
		case e.Action == "build-output":
			fmt.Fprint(out, e.Output)
		case e.Action == "output":
			outputs[e.Test] += e.Output
		case e.Action != "pass" && e.Action != "fail" && e.Action != "skip":
		case e.Test == "":
			printPackage(out, e, outputs)
		default:
			if e.Action == "fail" {
				fmt.Fprint(out, outputs[e.Test])
			}
			if err := json.NewEncoder(record).Encode(outcomeOf(e, outputs[e.Test])); err != nil {
				return err
			}
			delete(outputs, e.Test)
		}
	}
	return nil
}

// printPackage also prints the output of the tests that never ended, as in a panic or a timeout.
func printPackage(out io.Writer, e event, outputs map[string]string) {
	if e.Action == "skip" { // it has no tests
		return
	}
	for _, test := range slices.Backward(slices.Sorted(maps.Keys(outputs))) {
		fmt.Fprint(out, verboseOnly.ReplaceAllString(outputs[test], ""))
	}
}

func outcomeOf(e event, output string) outcome {
	o := outcome{Package: strings.TrimPrefix(e.Package, module), Test: e.Test, Skipped: e.Action == "skip"}
	if logged := logLine.FindAllStringSubmatch(output, -1); o.Skipped && logged != nil {
		o.Reason = logged[len(logged)-1][1]
	}
	return o
}

// printNeverRun lists the tests that the record has only as skipped, by package and reason.
func printNeverRun(record io.Reader, out io.Writer) error {
	type test struct{ pkg, name string }
	executed := map[test]bool{}
	reasons := map[test]string{}
	decoder := json.NewDecoder(record)
	for decoder.More() {
		var o outcome
		if err := decoder.Decode(&o); err != nil {
			return err
		}
		if o.Skipped {
			reasons[test{o.Package, o.Test}] = o.Reason
		} else {
			executed[test{o.Package, o.Test}] = true
		}
	}
	groups := map[string][]string{}
	skipped := 0
	for t, reason := range reasons {
		if !executed[t] {
			group := t.pkg + ": " + reason
			groups[group] = append(groups[group], t.name)
			skipped++
		}
	}
	fmt.Fprintf(out, "%d tests and subtests ran, and %d were skipped in every run.\n", len(executed), skipped)
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		slices.Sort(groups[group])
		fmt.Fprintf(out, "SKIPPED %s\n    %s\n", group, strings.Join(groups[group], ", "))
	}
	return nil
}
