package main

import (
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/infra"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/secrets"
)

func brokerCommands() []*cobra.Command { return []*cobra.Command{infra.Command(), secrets.Command()} }
