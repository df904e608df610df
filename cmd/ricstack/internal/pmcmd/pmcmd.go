// Package pmcmd is "ricstack pm": the PM daemons' conversion and filter on local files, and a
// generator of such files.
package pmcmd

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// Command returns "ricstack pm".
func Command() *cobra.Command {
	return show.Group("pm", "Convert, filter and generate 3GPP measurement files", convert(), filter(), generate())
}

const inputHelp = `

A file is XML of TS 32.435 or TS 28.532, or JSON reports, gzipped or not. A folder stands for the .xml
and .json files below it, and - for standard input. A damaged file prints nothing, and makes the
command fail once the others are done.`

func convert() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:     "convert FILE|FOLDER...",
		Short:   "Print measurement files as JSON reports, or as CSV",
		Long:    "Print measurement files as JSON reports, one on each line, or as CSV." + inputHelp,
		Example: "  ricstack pm convert --format csv pm-files/ > values.csv",
		Args:    cobra.MinimumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return run(cmd, args, format, nil) },
	}
	addFormat(cmd, &format)
	return cmd
}

func filter() *cobra.Command {
	var format, source string
	cmd := &cobra.Command{
		Use:     "filter --filter FILTER FILE|FOLDER...",
		Short:   "Print what a PM job with this filter would get",
		Long:    "Print what a PM job with this filter would get, which may be nothing." + inputHelp,
		Example: `  ricstack pm filter --filter '{"measTypeSpecs": [{"measuredObjClass": "NRCellDU"}]}' pm-files/`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f, err := readFilter(source)
			if err != nil {
				return fmt.Errorf("--filter: %w", err)
			}
			return run(cmd, args, format, f)
		},
	}
	addFormat(cmd, &format)
	cmd.Flags().StringVar(&source, "filter", "", "a JSON file with a filter or a whole job definition, or that JSON itself")
	_ = cmd.MarkFlagRequired("filter")
	return cmd
}

func addFormat(cmd *cobra.Command, format *string) {
	cmd.Flags().StringVar(format, "format", "json", "json, or csv for one row per value")
}

func readFilter(source string) (*pm.Filter, error) {
	if strings.HasPrefix(strings.TrimSpace(source), "{") {
		return pm.ParseFilter([]byte(source))
	}
	text, err := textfile.Read(source)
	if err != nil {
		return nil, err
	}
	return pm.ParseFilter(text)
}

// run prints the inputs. A nil filter leaves their reports as they are.
func run(cmd *cobra.Command, args []string, format string, filter *pm.Filter) error {
	inputs, err := findInputs(args)
	if err != nil {
		return err
	}
	meter := newProgress(cmd.Context(), cmd.ErrOrStderr(), inputs)
	defer meter.clear()
	out := bufio.NewWriterSize(meter.writer(cmd.OutOrStdout()), 64<<10)
	var write func(*pm.File, int) error
	switch format {
	case "json":
		write = jsonPrinter(out, filter)
	case "csv":
		write = csvPrinter(out, filter)
	default:
		return fmt.Errorf("--format %q: want json or csv", format)
	}
	failed := 0
	for _, in := range inputs {
		err := printFile(in, cmd.InOrStdin(), meter, write)
		switch outErr := out.Flush(); {
		case cmd.Context().Err() != nil:
			return errors.New("interrupted")
		case errors.Is(outErr, syscall.EPIPE): // as in "… | head"
			return nil
		case outErr != nil:
			return outErr
		case err != nil && len(inputs) == 1:
			return errors.New(show.Safe(err.Error()))
		case err != nil:
			failed++
			meter.clear()
			fmt.Fprintln(cmd.ErrOrStderr(), "ricstack:", show.Safe(err.Error()))
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d files could not be read", failed, len(inputs))
	}
	return nil
}

func printFile(in input, r io.Reader, meter *progress, write func(*pm.File, int) error) error {
	if in.path != "-" {
		file, err := os.Open(in.path)
		if err != nil {
			return err
		}
		defer file.Close()
		r = file
	}
	file, err := pm.Open(meter.reader(r))
	if err != nil {
		return fmt.Errorf("%s: %w", in.path, err)
	}
	defer file.Close()
	for i := range file.Len() {
		if err := write(file, i); err != nil {
			return fmt.Errorf("%s: %w", in.path, err)
		}
	}
	return nil
}
