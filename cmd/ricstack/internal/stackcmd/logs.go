package stackcmd

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/wake"
)

// followInterval is how often --follow looks for new lines.
const followInterval = 200 * time.Millisecond

func logs() *cobra.Command {
	var (
		dir    string
		follow bool
		last   uint
	)
	cmd := &cobra.Command{Use: "logs [COMPONENT...]", Short: "Print the daemons' logs, merged by time", ValidArgs: logNames()}
	AddDataFlag(cmd, &dir)
	cmd.Flags().BoolVarP(&follow, "follow", "f", false, "keep printing new lines")
	cmd.Flags().UintVarP(&last, "lines", "n", 200, "how many of the last lines to start with")
	format := show.AddFormat(cmd)
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		tails, err := openTails(dir, names)
		if err != nil {
			return err
		}
		entries := readAll(tails)
		entries = entries[len(entries)-int(min(last, uint(len(entries)))):]
		if err := printEntries(cmd.OutOrStdout(), entries, format.JSON); err != nil {
			return err
		}
		// They were logged at the start, and so are seldom among the last lines.
		if state, err := stack.ReadState(dir); err == nil {
			printWarnings(cmd, state)
		}
		for follow && wake.Sleep(cmd.Context(), followInterval, nil) {
			if err := printEntries(cmd.OutOrStdout(), readAll(tails), format.JSON); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

func logNames() []string { return append(stack.Names(), stack.Supervisor) }

// A tail reads what has been added to one log since the last time.
type tail struct {
	component, path string
	file            *os.File
	partial         []byte
	lastTime        time.Time
}

func openTails(dir string, names []string) (tails []*tail, _ error) {
	wanted := names
	if len(names) == 0 {
		wanted = logNames()
	}
	for _, name := range wanted {
		if err := stack.CheckName(name); err != nil && name != stack.Supervisor {
			return nil, err
		}
		path := stack.LogFile(dir, name)
		if file, err := os.Open(path); err == nil {
			tails = append(tails, &tail{component: name, path: path, file: file})
		} else if len(names) > 0 {
			return nil, fmt.Errorf("%s has no log: %w", name, err)
		}
	}
	if len(tails) == 0 {
		return nil, fmt.Errorf("there are no logs in %s", dir)
	}
	return tails, nil
}

func readAll(tails []*tail) (entries []entry) {
	for _, t := range tails {
		entries = append(entries, t.read()...)
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.at.Compare(b.at) })
	return entries
}

func (t *tail) read() (entries []entry) {
	// In this order: once the path names another file, nothing more is written to the open one.
	named, _ := os.Stat(t.path)
	added, _ := io.ReadAll(t.file)
	if open, _ := t.file.Stat(); !os.SameFile(named, open) {
		if next, err := os.Open(t.path); err == nil {
			t.file.Close()
			t.file = next
		}
	}
	text := slices.Concat(t.partial, added)
	end := bytes.LastIndexByte(text, '\n') + 1
	t.partial = bytes.Clone(text[end:])
	for line := range bytes.Lines(text[:end]) {
		var fields map[string]any
		if jsondoc.Decode(line, &fields) != nil || fields == nil { // a panic, or a refusal to start
			fields = map[string]any{"msg": strings.TrimRight(string(line), "\n"), "level": "error"}
		}
		if at, err := time.Parse(time.RFC3339Nano, fmt.Sprint(fields["time"])); err == nil {
			t.lastTime = at
		}
		fields["component"] = t.component
		entries = append(entries, entry{t.lastTime, fields})
	}
	return entries
}

type entry struct {
	at     time.Time
	fields map[string]any
}

func printEntries(out io.Writer, entries []entry, asJSON bool) error {
	for _, e := range entries {
		if err := e.print(out, asJSON); err != nil {
			return err
		}
	}
	return nil
}

func (e entry) print(out io.Writer, asJSON bool) error {
	if asJSON {
		return show.JSON(out, e.fields)
	}
	line := fmt.Sprintf("%s  %-14v  %-7v  %v", e.at.Local().Format("15:04:05.000"), e.fields["component"], e.fields["level"], e.fields["msg"])
	for _, name := range slices.Sorted(maps.Keys(e.fields)) {
		if !slices.Contains([]string{"time", "component", "level", "msg"}, name) {
			line += fmt.Sprintf("  %s=%v", name, e.fields[name])
		}
	}
	_, err := fmt.Fprintln(out, show.Safe(line))
	return err
}
