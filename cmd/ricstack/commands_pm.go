package main

import "github.com/spf13/cobra"

func pmCommands() []*cobra.Command { return nil }
