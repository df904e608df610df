package pmcmd

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/pm"
)

func jsonPrinter(out *bufio.Writer, filter *pm.Filter) func(*pm.File, int) error {
	return func(file *pm.File, i int) error {
		if filter == nil {
			if _, err := io.Copy(out, file.JSON(i)); err != nil {
				return err
			}
			return out.WriteByte('\n')
		}
		report, err := file.Report(i)
		if err != nil {
			return err
		}
		if selected, matched := report.Select(nil, filter); matched {
			_, err = out.Write(append(selected, '\n'))
		}
		return err
	}
}

var heading = []string{"sourceName", "startTime", "endTime", "measuredEntityDn", "measInfoId", "measObjInstId", "measType", "value", "suspect"}

// csvPrinter writes the heading with the first row, so that no match prints nothing.
func csvPrinter(out *bufio.Writer, filter *pm.Filter) func(*pm.File, int) error {
	w := csv.NewWriter(out) // shares out's buffer
	begun := false
	filter = cmp.Or(filter, &pm.Filter{})
	return func(file *pm.File, i int) error {
		var start, end string
		for part, err := range file.Parts(i) {
			if err != nil {
				return err
			}
			for row := range part.Rows(filter) {
				if !begun {
					_ = w.Write(heading) // the next write reports a failure
					begun = true
				}
				if start == "" {
					start, end = stamp(row.Start), stamp(row.End)
				}
				err := w.Write([]string{
					cell(row.Source), start, end, cell(row.Entity), cell(row.InfoID), cell(row.Object), cell(row.Counter), cell(row.Value),
					strconv.FormatBool(row.Suspect),
				})
				if err != nil {
					return err
				}
			}
		}
		return nil
	}
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339Nano)
}

var number = regexp.MustCompile(`^[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// cell puts an apostrophe before text that a spreadsheet would run as a formula. A signed number stays one.
func cell(text string) string {
	if trimmed := strings.TrimLeft(text, " "); trimmed != "" && strings.IndexByte("=+-@\t\r\n", trimmed[0]) >= 0 && !number.MatchString(trimmed) {
		return "'" + text
	}
	return text
}
