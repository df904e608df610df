// Package loopcmd is "ricstack loop": the tools for control-loop policy files.
package loopcmd

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// Command returns "ricstack loop".
func Command() *cobra.Command {
	return show.Group("loop", "Check and draw control-loop policies", validate(), graph())
}

// A result is what "validate -o json" prints for one file.
type result struct {
	File     string               `json:"file"`
	Valid    bool                 `json:"valid"`
	Problems controlloop.Problems `json:"problems"`
}

func read(path string) (controlloop.File, result) {
	text, err := textfile.Read(path)
	if err != nil {
		return controlloop.File{}, result{path, false, controlloop.Problems{{Message: err.Error()}}}
	}
	file, problems := controlloop.Parse(text)
	return file, result{path, problems.Err() == nil, append(controlloop.Problems{}, problems...)}
}

// print writes the problems as a compiler does, so that editors can jump to them.
func (v result) print(out io.Writer) {
	for _, p := range v.Problems {
		place, severity := v.File, "error"
		if p.Line > 0 {
			place = fmt.Sprintf("%s:%d", v.File, p.Line)
		}
		if p.Warning {
			severity = "warning"
		}
		fmt.Fprintln(out, show.Safe(place+": "+severity+": "+p.Message))
	}
}

func validate() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate FILE...",
		Short: "Report every problem of policy and guard files, with its line",
		Long: "Report every problem of policy and guard files, in YAML or JSON, plain or TOSCA. The status is 1 if\n" +
			"a file has an error. Warnings do not count.",
		Example: "  ricstack loop validate examples/loops/*.yaml",
		Args:    cobra.MinimumNArgs(1),
	}
	format := show.AddFormat(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		out := cmd.OutOrStdout()
		var refused []string
		for _, path := range paths {
			file, v := read(path)
			if !v.Valid {
				refused = append(refused, path)
			}
			if format.JSON {
				if err := show.JSON(out, v); err != nil {
					return err
				}
				continue
			}
			v.print(out)
			if v.Valid {
				fmt.Fprintln(out, show.Safe(path+": valid: "+contents(file)))
			}
		}
		if len(refused) > 0 {
			return errors.New(show.Safe("errors in " + strings.Join(refused, ", ")))
		}
		return nil
	}
	return cmd
}

func contents(file controlloop.File) string {
	var parts []string
	for _, loop := range file.Loops {
		parts = append(parts, "loop "+loop.Name)
	}
	for _, guard := range file.Guards {
		parts = append(parts, "guard "+guard.ID)
	}
	return strings.Join(parts, ", ")
}

func graph() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "graph FILE [LOOP]",
		Short:   "Draw a loop's chain of policies as a Mermaid flowchart",
		Long:    "Draw a loop's chain of policies as a Mermaid flowchart. LOOP chooses one, if the file has several.",
		Example: "  ricstack loop graph examples/loops/restart.yaml",
		Args:    cobra.RangeArgs(1, 2),
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, v := read(args[0])
		if !v.Valid {
			v.print(cmd.ErrOrStderr())
			return errors.New(show.Safe("errors in " + args[0]))
		}
		loops := slices.DeleteFunc(slices.Clone(file.Loops), func(l controlloop.Loop) bool { return len(args) == 2 && l.Name != args[1] })
		if len(loops) != 1 {
			return errors.New(show.Safe(fmt.Sprintf("want one loop to draw, and %s has %s", args[0], contents(file))))
		}
		_, err := io.WriteString(cmd.OutOrStdout(), loops[0].Mermaid())
		return err
	}
	return cmd
}
