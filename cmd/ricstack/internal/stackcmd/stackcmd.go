// Package stackcmd has the commands that run the local stack: up, status, logs and down.
package stackcmd

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
)

// Commands returns the four commands.
func Commands() []*cobra.Command { return []*cobra.Command{up(), status(), logs(), down()} }

// AddDataFlag gives a command the flag that says which stack it is about.
func AddDataFlag(cmd *cobra.Command, dir *string) { reach.AddDataFlag(cmd, dir) }
