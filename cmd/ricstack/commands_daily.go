package main

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/daily"
)

func dailyCommands() []*cobra.Command { return daily.Commands() }
