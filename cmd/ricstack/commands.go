package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/daily"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/demo"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/importcmd"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/infra"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/loopcmd"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/newcmd"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/pmcmd"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/rmrcmd"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/secrets"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stackcmd"
)

// commands returns every subcommand.
func commands() []*cobra.Command {
	running := append(stackcmd.Commands(), demo.Command(), infra.Command(), secrets.Command(), importcmd.Command())
	tools := []*cobra.Command{newcmd.Command(), rmrcmd.Command(), pmcmd.Command(), loopcmd.Command()}
	return slices.Concat(running, daily.Commands(), tools)
}
