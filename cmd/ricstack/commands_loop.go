package main

import "github.com/spf13/cobra"

func loopCommands() []*cobra.Command { return nil }
