package main

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/infra"
)

func brokerCommands() []*cobra.Command { return []*cobra.Command{infra.Command()} }
