package originals

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/test/harness"
)

// A script is a file of testdata: steps to take on both sides, and the differences that are deliberate.
// docs/originals.md has the syntax.
type script struct {
	file      string
	constants map[string]string
	steps     []step
	// anywhere are the differences that any step may show.
	anywhere []*deliberate
}

type step struct {
	line       int
	text       string
	deliberate []*deliberate
}

// A deliberate difference has a reason, which is a phrase of the daemon's page.
type deliberate struct {
	line    int
	pattern *regexp.Regexp
	reason  string
	seen    bool
}

var constantLine = regexp.MustCompile(`^([A-Z0-9_]+) = (.*)`)

func readScript(t testing.TB, file string) *script {
	s := &script{file: "testdata/" + file, constants: map[string]string{}}
	for i, line := range strings.Split(harness.ReadFile(t, s.file), "\n") {
		line = strings.TrimSpace(line)
		if constant := constantLine.FindStringSubmatch(line); constant != nil {
			s.constants[constant[1]] = constant[2]
		} else if rest, ok := strings.CutPrefix(line, "! "); ok {
			pattern, reason, _ := strings.Cut(rest, " # ")
			pattern = strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(pattern)), `\*`, ".*")
			d := &deliberate{line: i + 1, pattern: regexp.MustCompile("(?s)^" + pattern + "$"), reason: reason}
			if last := len(s.steps) - 1; last < 0 {
				s.anywhere = append(s.anywhere, d)
			} else {
				s.steps[last].deliberate = append(s.steps[last].deliberate, d)
			}
		} else if line != "" && line[0] != '#' {
			s.steps = append(s.steps, step{line: i + 1, text: line})
		}
	}
	return s
}

func (s *script) allDeliberate() []*deliberate {
	all := slices.Clone(s.anywhere)
	for _, step := range s.steps {
		all = append(all, step.deliberate...)
	}
	return all
}

// run takes each step on both sides. It fails on a difference that is not listed, and on a listed one
// that has gone.
func (s *script) run(t *testing.T, c comparison, theirs, mine *rig) {
	for _, step := range s.steps {
		a, b := theirs.take(s.expand(theirs, step.text)), mine.take(s.expand(mine, step.text))
		var unlisted []string
		for _, difference := range c.differences("", c.mask(theirs, a), c.mask(mine, b)) {
			listed := slices.Concat(step.deliberate, s.anywhere)
			if i := slices.IndexFunc(listed, func(d *deliberate) bool { return d.pattern.MatchString(difference) }); i >= 0 {
				listed[i].seen = true
			} else {
				unlisted = append(unlisted, difference)
			}
		}
		if unlisted != nil {
			t.Errorf("%s:%d: %.200s\n! %s\noriginal: %.300s\nours:     %.300s", s.file, step.line, step.text, strings.Join(unlisted, "\n! "), show(a), show(b))
		}
	}
	for _, d := range s.allDeliberate() {
		if !d.seen {
			t.Errorf("%s:%d: this difference was not seen", s.file, d.line)
		}
	}
	t.Logf("%d steps, %d listed differences", len(s.steps), len(s.allDeliberate()))
}

func (s *script) expand(r *rig, text string) string {
	return os.Expand(text, func(name string) string {
		if value, ok := s.constants[name]; ok {
			return s.expand(r, value)
		}
		if value, ok := r.names[name]; ok {
			return value
		}
		return "$" + name // as in "$schema"
	})
}

// take carries out a step, and returns what came of it.
func (r *rig) take(step string) any {
	verb, rest, _ := strings.Cut(step, " ")
	first, second, _ := strings.Cut(rest, " ")
	number, _ := strconv.Atoi(first)
	switch verb {
	case "UNTIL":
		var got any
		await.NoError(r.t, func() error {
			got = r.take(second)
			if !regexp.MustCompile(first).MatchString(show(got)) {
				return fmt.Errorf("%s: %s gives %s", r.side, step, show(got))
			}
			return nil
		})
		return got
	case "CALLS":
		calls := map[string]any{}
		for range number {
			call := r.sink.Next()
			name := call.Method + " " + call.Target
			for calls[name] != nil {
				name += "'"
			}
			calls[name] = content(call.Header, call.Body)
		}
		return calls
	case "SEND":
		r.xapp.SendTo(r.RMR, rmr.NewMessage(rmr.Type(number), []byte(second)))
		return nil
	case "RECEIVE":
		m := r.xapp.Next()
		return object{"type": int(m.Type), "subscription": int(m.SubID), "payload": parse(string(m.Payload))}
	case "PUBLISH":
		r.publish(rest)
		return nil
	case "RECORD":
		record := await.Receive(r.t, r.output)
		got := object{"key": string(record.Key), "value": parse(string(record.Value))}
		for _, header := range record.Headers {
			got[header.Key] = string(header.Value)
		}
		return got
	}
	if strings.HasPrefix(first, "/") {
		first = r.URL + first
	}
	reply := daemontest.NewClient(r.t, "").Do(verb, first, second)
	got := object{"status": reply.Status}
	maps.Copy(got, content(reply.Header, reply.Body))
	return got
}
