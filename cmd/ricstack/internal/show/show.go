// Package show has what the commands share for printing: tables for people, JSON for scripts, and
// other people's text made safe for a terminal.
package show

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A Format is the value of the flag -o.
type Format struct {
	JSON bool
}

// AddFormat gives a command the flag -o.
func AddFormat(cmd *cobra.Command) *Format {
	f := new(Format)
	cmd.Flags().VarP(f, "output", "o", "text or json")
	_ = cmd.RegisterFlagCompletionFunc("output", cobra.FixedCompletions([]string{"text", "json"}, cobra.ShellCompDirectiveNoFileComp)) // the flag is there
	return f
}

func (f *Format) Type() string { return "format" }

func (f *Format) String() string {
	if f.JSON {
		return "json"
	}
	return "text"
}

func (f *Format) Set(text string) error {
	f.JSON = text == "json"
	if !f.JSON && text != "text" {
		return errors.New("want text or json")
	}
	return nil
}

// JSON prints v on one line.
func JSON(out io.Writer, v any) error {
	text, err := jsondoc.Encode(v)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(out, safeJSON(string(text)))
	return err
}

// Indented prints a JSON document for people.
func Indented(out io.Writer, doc []byte) error {
	var text bytes.Buffer
	if err := json.Indent(&text, bytes.TrimSpace(doc), "", "  "); err != nil {
		return err
	}
	_, err := fmt.Fprintln(out, safeJSON(text.String()))
	return err
}

// safeJSON escapes what JSON allows in a string and a terminal would act on, such as the C1 controls
// and the marks that turn text around. The value stays the same.
func safeJSON(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r == '\n' || strconv.IsPrint(r) {
			b.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&b, `\u%04x`, unit)
		}
	}
	return b.String()
}

// Table prints rows in aligned columns. The first row is the heading.
func Table(out io.Writer, rows [][]string) error {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Safe(cell)
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	if err := w.Flush(); err != nil {
		return err
	}
	for line := range strings.Lines(text.String()) {
		if _, err := fmt.Fprintln(out, strings.TrimRight(line, " \n")); err != nil {
			return err
		}
	}
	return nil
}

// Safe returns text on one line, with anything that a terminal would act on written as an escape.
func Safe(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		}
		text = text[size:]
	}
	return b.String()
}

// SafeLines is [Safe] for text that has several lines.
func SafeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Safe(strings.ReplaceAll(line, "\t", "    "))
	}
	return strings.Join(lines, "\n")
}

// Group returns a command that only holds others, and that fails on a name it does not have.
func Group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	cmd.AddCommand(commands...)
	return cmd
}
