package main

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/loopcmd"
)

func loopCommands() []*cobra.Command { return []*cobra.Command{loopcmd.Command()} }
