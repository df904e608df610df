// Package importcmd is "ricstack import", which hands an original's stored files to the daemon that
// replaces it. Only that daemon knows its tables, so the work is done by its own binary.
package importcmd

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stackcmd"
)

// importers are the daemons that have the subcommand "import".
var importers = []string{"ics", "policy-agent"}

// Command returns "ricstack import".
func Command() *cobra.Command {
	var stackDir, dataDir, databaseURL string
	cmd := &cobra.Command{
		Use:   "import " + strings.Join(importers, "|") + " DIR",
		Short: "Load the files that the original component stored",
		Long: "Load the files that the original component stored in DIR. What is already there is kept, so it is\n" +
			"safe to repeat. They go to --database-url, or else to --data-dir, or else to the local stack.",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			name := args[0]
			if !slices.Contains(importers, name) {
				return fmt.Errorf("there is no import for %q; there is one for %s", name, strings.Join(importers, " and "))
			}
			program, err := stack.FindProgram(name)
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("data") && !cmd.Flags().Changed("data-dir") { // a flag wins over any variable
				dataDir = os.Getenv("DATA_DIR")
				if databaseURL == "" {
					databaseURL = os.Getenv("DATABASE_URL")
				}
			}
			if dataDir == "" {
				dataDir = stack.Layout{Dir: stackDir}.DataDir(name)
			}
			if databaseURL == "" {
				cmd.PrintErrln("importing into", dataDir)
			}
			importer := exec.Command(program, "import", "--", args[1])
			importer.Env = append(os.Environ(), "DATA_DIR="+dataDir, "DATABASE_URL="+databaseURL)
			return syscall.Exec(program, importer.Args, importer.Environ())
		},
	}
	stackcmd.AddDataFlag(cmd, &stackDir)
	cmd.Flags().StringVar(&dataDir, "data-dir", "", "the daemon's own folder, if it is not in the local stack [$DATA_DIR]")
	cmd.Flags().StringVar(&databaseURL, "database-url", "", "the daemon's PostgreSQL database [$DATABASE_URL]")
	return cmd
}
