package main

import "github.com/spf13/cobra"

func xappCommands() []*cobra.Command { return nil }
