package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

const output = `goos: linux
BenchmarkWrites/size=1-2   	       3	  12345 ours/s	 1000 theirs/s	 500 MiB
--- BENCH: BenchmarkWrites/size=1-2
    x_test.go:1: a log line
BenchmarkBroken-2   	--- FAIL: BenchmarkBroken-2
BenchmarkAlone   	       1	  0.01234 ours/s
FAIL
`

func TestRender(t *testing.T) {
	for _, c := range []struct {
		name     string
		figure   figure
		peer     string
		row      string
		problems int
	}{
		{"met", beside("w", `Writes/size=\d`, "ours/s", "theirs/s", "/s", atLeast(10).times()), "x", "| w | 12,300/s | 1,000/s | 12.3× | at least 10× | met |", 0},
		{"missed", beside("w", "Writes/size=1", "ours/s", "theirs/s", "/s", atMost(0.1).times()), "x", "| 12.3× | at most 0.1× | **missed** |\n\nthe reason", 1},
		{"on the limit", alone("m", "Writes/size=1", "MiB", " MiB", under(500)), "x", "| m | 500 MiB | under 500 MiB | **missed** |", 1},
		{"no target", alone("a", "Alone", "ours/s", "/s", none), "x", "| | ours |\n| --- | --- |\n| a | 0.0123/s |\n", 0},
		{"no peer", beside("a", "Alone", "ours/s", "theirs/s", "/s", atLeast(3).times()), "", "| not run | at least 3× |\n\nNot run: them, since `PEER` was not set.", 0},
		{"a peer without a figure", beside("a", "Alone", "ours/s", "theirs/s", "/s", none), "x", "| a | 0.0123/s | **failed** |", 1},
		{"failed", alone("b", "Broken", "ours/s", "/s", under(1)), "x", "| b | under 1/s | **failed** |", 1},
	} {
		t.Setenv("PEER", c.peer)
		c.figure.why = "the reason"
		text, problems := part{beside: "them", peer: "PEER", figures: []figure{c.figure}}.render(parseResults(output), nil)
		if !strings.Contains(text, c.row) || len(problems) != c.problems || strings.Contains(text, "the reason") != strings.Contains(text, missed) {
			t.Errorf("%s: got %v and\n%s", c.name, problems, text)
		}
	}
}

func TestFailedRunKeepsItsFigures(t *testing.T) {
	text, problems := part{figures: []figure{alone("a", "Alone", "ours/s", "/s", none)}}.render(parseResults(output), errors.New("exit status 1"))
	if !strings.Contains(text, "0.0123/s") || !strings.Contains(text, "This run failed") || len(problems) != 1 {
		t.Errorf("got %v and\n%s", problems, text)
	}
}

func TestReplaceSection(t *testing.T) {
	const page = "prose\n<!-- make bench PARTS=a -->\n%s<!-- end -->\n<!-- make bench PARTS=ab -->\nkept\n<!-- end -->\n"
	if got, err := replaceSection(fmt.Sprintf(page, "old\n"), "a", "new\n"); err != nil || got != fmt.Sprintf(page, "new\n") {
		t.Errorf("got %q, %v", got, err)
	}
	for _, broken := range []string{"prose", strings.Replace(page, "<!-- end -->", "", 1)} {
		if got, err := replaceSection(broken, "a", "new\n"); err == nil {
			t.Errorf("got %q", got)
		}
	}
}

func TestPageHasEveryPart(t *testing.T) {
	for _, p := range parts {
		if _, err := replaceSection(harness.ReadFile(t, harness.Root(), pageFile), p.name, ""); err != nil {
			t.Error(err)
		}
	}
}

func TestPartsCoverEveryBenchmark(t *testing.T) {
	declaration, seen := regexp.MustCompile(`(?m)^func (Benchmark\w+)`), 0
	for _, top := range []string{"cmd", "examples", "pkg", "services", "test"} {
		err := fs.WalkDir(os.DirFS(harness.Root()), top, func(file string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(file, "_test.go") {
				return err
			}
			for _, match := range declaration.FindAllStringSubmatch(harness.ReadFile(t, harness.Root(), file), -1) {
				seen++
				if !slices.ContainsFunc(parts, func(p part) bool {
					return file[:strings.LastIndex(file, "/")] == p.dir && regexp.MustCompile(p.pattern).MatchString(match[1])
				}) {
					t.Errorf("no part in catalog.go runs %s of %s", match[1], file)
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if seen < len(parts) {
		t.Errorf("only %d benchmarks were found", seen)
	}
}
