package main

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/demo"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/importcmd"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/rmrcmd"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stackcmd"
)

func stackCommands() []*cobra.Command {
	return append(stackcmd.Commands(), demo.Command(), importcmd.Command(), rmrcmd.Command())
}
