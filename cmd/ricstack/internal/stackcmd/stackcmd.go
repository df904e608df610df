// Package stackcmd has the commands that run the local stack: up, status, logs and down.
package stackcmd

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

// Commands returns the four commands.
func Commands() []*cobra.Command { return []*cobra.Command{up(), status(), logs(), down()} }

// AddDataFlag gives a command the flag that says which stack it is about.
func AddDataFlag(cmd *cobra.Command, dir *string) {
	fallback := os.Getenv("RICSTACK_DATA")
	if fallback == "" {
		home, _ := os.UserHomeDir() // without one, the folder is in the working directory
		fallback = filepath.Join(home, ".ricstack")
	}
	cmd.Flags().StringVar(dir, "data", fallback, "the stack's folder [$RICSTACK_DATA]")
}
