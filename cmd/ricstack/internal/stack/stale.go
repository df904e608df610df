package stack

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/wake"
)

// staleCheckInterval is how often the supervisor looks whether the user has mended a stale file.
const staleCheckInterval = 500 * time.Millisecond

// A Warning is something about a running stack that its user should mend.
type Warning struct {
	Text string `json:"text"`
	// Broken means that some part of the stack cannot work until then.
	Broken bool `json:"broken,omitempty"`
}

// A staleFile is a configuration file that the user has edited, and that would now be generated differently.
type staleFile struct {
	path, generatedCopy string
	// last is what was generated before the edit, and wanted what would be now.
	last, wanted string
}

// addressPart matches what changes in a generated file with the stack's ports or with --secure.
var addressPart = regexp.MustCompile(`https?://127\.0\.0\.1:\d+|(?i:port(?:=|: )\d+|useHttps: \w+)`)

// warning returns what is wrong with the file as it is now. ok is false once the user has brought it up to date.
func (f staleFile) warning() (w Warning, ok bool) {
	text, _ := os.ReadFile(f.path) // one that has been deleted is stale until the next start writes it
	has := addressPart.FindAllString(string(text), -1)
	before := addressPart.FindAllString(f.last, -1)
	now := addressPart.FindAllString(f.wanted, -1)

	// Only if nothing but addresses has changed can each old one be paired with its successor.
	paired := addressPart.ReplaceAllString(f.last, "@") == addressPart.ReplaceAllString(f.wanted, "@")
	lacksNew := false
	var moves []string
	for i, old := range before {
		moved := !slices.Contains(now, old)
		switch {
		case moved && slices.Contains(has, old) && paired:
			moves = append(moves, old+" is now "+now[i])
		case moved && slices.Contains(has, old):
			moves = append(moves, old+" is no longer in use")
		case paired && old != now[i] && !slices.Contains(has, now[i]):
			lacksNew = true
		}
	}
	switch {
	case len(moves) > 0:
		const format = "%s was edited and is kept, but has stale addresses: %s. Correct them, or delete the file and restart to get a new one"
		return Warning{Text: fmt.Sprintf(format, f.path, strings.Join(slices.Compact(slices.Sorted(slices.Values(moves))), ", ")), Broken: true}, true
	case lacksNew || !paired && string(text) != f.wanted:
		const format = "%s was edited and is kept, but may be stale, since the stack has changed; delete the file and restart to get a new one"
		return Warning{Text: fmt.Sprintf(format, f.path)}, true
	}
	return Warning{}, false
}

// checkStale puts the files' warnings in the state, and returns the files that still have one.
func (s *Stack) checkStale(files []staleFile) []staleFile {
	var remaining []staleFile
	var warnings []Warning
	for _, f := range files {
		if warning, stale := f.warning(); stale {
			remaining = append(remaining, f)
			warnings = append(warnings, warning)
		} else if err := writeConfig(f.generatedCopy, []byte(f.wanted)); err != nil { // the next start compares with these addresses
			s.warnf("%v; the next start may take %s for stale", err, f.path)
		}
	}
	if !slices.Equal(warnings, s.State().Warnings) {
		s.update(func(state *State) { state.Warnings = warnings })
	}
	return remaining
}

// watchStale keeps the warnings current until no file is stale, or ctx ends.
func (s *Stack) watchStale(ctx context.Context, files []staleFile) {
	for len(files) > 0 && wake.Sleep(ctx, staleCheckInterval, nil) {
		files = s.checkStale(files)
	}
}
