package main

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/newcmd"
)

func xappCommands() []*cobra.Command { return []*cobra.Command{newcmd.Command()} }
