package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// replaceSection puts text between a part's marks. The rest of the page is written by hand, and stays.
func replaceSection(page, name, text string) (string, error) {
	start, end := "<!-- make bench PARTS="+name+" -->\n", "<!-- end -->"
	before, rest, _ := strings.Cut(page, start)
	old, after, found := strings.Cut(rest, end)
	if !found || strings.Contains(old, "<!--") {
		return "", fmt.Errorf("%s needs the lines %q and %q", pageFile, strings.TrimSpace(start), end)
	}
	return before + start + text + end + after, nil
}

// render returns a part's table, and an error for each target that was missed and for a failed run.
func (p part) render(r results, failure error) (text string, problems []error) {
	peerGiven := p.peer == "" || os.Getenv(p.peer) != ""
	byAddress := strings.HasPrefix(os.Getenv(p.peer), "http://")
	rows := [][]string{{"", "ours", p.beside, "ratio", "target", ""}}
	var notes []string
	for _, f := range p.figures {
		row := f.row(r, peerGiven && (!byAddress || !f.ofProcess))
		rows = append(rows, row)
		switch row[len(row)-1] {
		case missed:
			problems = append(problems, fmt.Errorf("%s: %s: the target is missed", p.name, f.what))
			if f.why != "" && !slices.Contains(notes, f.why) {
				notes = append(notes, f.why)
			}
		case failed:
			if failure == nil {
				failure = fmt.Errorf("there is no figure for %q", f.what)
			}
		}
	}
	if !peerGiven {
		notes = append(notes, fmt.Sprintf("Not run: %s, since `%s` was not set.", p.beside, p.peer))
	}
	if failure != nil {
		notes = append(notes, "**This run failed**, in whole or in part.")
		problems = append(problems, fmt.Errorf("%s failed: %w", p.name, failure))
	}
	return strings.Join(append([]string{table(rows)}, notes...), "\n\n") + "\n", problems
}

const (
	met    = "met"
	missed = "**missed**"
	failed = "**failed**"
	notRun = "not run"
)

// row returns the cells: what, ours, the other, their ratio, the target and the verdict.
func (f figure) row(r results, peerGiven bool) []string {
	ours, found := r.find(f.benchmark, f.ours)
	if !found {
		return []string{f.what, "", "", "", f.target.text(f.unit), failed}
	}
	row, judged := []string{f.what, amount(ours, f.unit), "", "", f.target.text(f.unit), ""}, ours
	if f.other != "" {
		other, found := r.find(cmp.Or(f.otherBenchmark, f.benchmark), f.other)
		switch {
		case !found && peerGiven:
			row[5] = failed
			return row
		case !found:
			row[2] = notRun
			if f.target.ofRatio {
				return row
			}
		case other == 0:
			row[2] = amount(other, f.unit)
		default:
			row[2], row[3] = amount(other, f.unit), amount(ours/other, "×")
		}
		if f.target.ofRatio {
			judged = ours / other
		}
	}
	if f.target.bound != "" {
		row[5] = map[bool]string{true: met, false: missed}[f.target.isMet(judged)]
	}
	return row
}

// table leaves out the columns that are empty.
func table(rows [][]string) string {
	lines := slices.Repeat([]string{"|"}, len(rows)+1)
	for column := range rows[0] {
		if !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "" }) {
			continue
		}
		for i, row := range slices.Insert(slices.Clone(rows), 1, slices.Repeat([]string{"---"}, len(rows[0]))) {
			lines[i] += strings.TrimRight(" "+row[column], " ") + " |"
		}
	}
	return strings.Join(lines, "\n")
}

// amount writes three significant digits, with commas between the thousands.
func amount(value float64, unit string) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64)
	text := strconv.FormatFloat(rounded, 'f', -1, 64)
	for i := len(text) - 3; i > 0 && math.Abs(rounded) >= 1000 && !math.IsInf(rounded, 0); i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text + unit
}

// provenance says how, when and where the part ran.
func (p part) provenance() string {
	machine := fmt.Sprintf("%d cores", runtime.NumCPU())
	if model := procField("cpuinfo", "model name"); model != "" {
		machine += " of " + model
	}
	if kib, err := strconv.ParseFloat(strings.TrimSuffix(procField("meminfo", "MemTotal"), " kB"), 64); err == nil {
		machine += fmt.Sprintf(", %.0f GiB", kib/(1<<20))
	}
	at := time.Now().UTC().Format(time.DateOnly)
	if commit, err := exec.Command("git", "rev-parse", "--short", "HEAD").Output(); err == nil {
		at += " at " + strings.TrimSpace(string(commit))
	}
	return fmt.Sprintf("`%s`  \n%s; %s/%s, %s; %s\n", p.command(), machine, runtime.GOOS, runtime.GOARCH, runtime.Version(), at)
}

// procField returns "" where there is no /proc.
func procField(file, name string) string {
	text, _ := os.ReadFile("/proc/" + file)
	if match := regexp.MustCompile(`(?m)^` + name + `\s*:\s*(.*)$`).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}
