package main

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/pmcmd"
)

func pmCommands() []*cobra.Command { return []*cobra.Command{pmcmd.Command()} }
