package stackcmd

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/retry"
)

func status() *cobra.Command {
	var dir string
	cmd := &cobra.Command{Use: "status", Short: "Show each daemon and what it waits for; fails unless all are ready", Args: cobra.NoArgs}
	AddDataFlag(cmd, &dir)
	format := show.AddFormat(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		state, err := stack.ReadState(dir)
		if err != nil {
			return err
		}
		err = printStatus(cmd, state, format.JSON)
		printWarnings(cmd, state)
		if err == nil && slices.ContainsFunc(state.Warnings, func(w stack.Warning) bool { return w.Broken }) {
			return errors.New("a configuration file has stale addresses")
		}
		return err
	}
	return cmd
}

func printWarnings(cmd *cobra.Command, state stack.State) {
	for _, warning := range state.Warnings {
		cmd.PrintErrln("warning:", show.Safe(warning.Text))
	}
}

type probed struct {
	stack.ProcessState
	Status string `json:"status"`
}

// printStatus fails if a component is not ready.
func printStatus(cmd *cobra.Command, state stack.State, asJSON bool) error {
	client, err := state.Prober()
	if err != nil {
		return err
	}
	defer client.Close()
	components := make([]probed, len(state.Processes))
	var wg sync.WaitGroup
	for i, p := range state.Processes {
		wg.Go(func() {
			components[i] = probed{p, "ready"}
			if err := p.Probe(cmd.Context(), client); err != nil {
				components[i].Status = err.Error()
			}
		})
	}
	wg.Wait()

	var notReady error
	rows := [][]string{{"NAME", "ADDRESS", "PID", "RESTARTS", "STATUS"}}
	for _, c := range components {
		address := c.URL
		for _, name := range slices.Sorted(maps.Keys(c.Ports)) {
			address += fmt.Sprintf(", %s %s", name, c.Ports[name])
		}
		rows = append(rows, []string{c.Name, address, strconv.Itoa(c.PID), strconv.Itoa(c.Restarts), c.Status})
		if c.Status != "ready" && notReady == nil {
			notReady = fmt.Errorf("%s is not ready", c.Name)
		}
	}
	if asJSON {
		return errors.Join(show.JSON(cmd.OutOrStdout(), components), notReady)
	}
	return errors.Join(show.Table(cmd.OutOrStdout(), rows), notReady)
}

func down() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use: "down", Short: "Stop the stack, and keep its state", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			state, err := stack.ReadState(dir)
			if errors.Is(err, stack.ErrNotRunning) {
				cmd.PrintErrln(err)
				return nil
			}
			if err != nil {
				return err
			}
			if err := syscall.Kill(state.PID, syscall.SIGTERM); err != nil {
				return err
			}
			pause := retry.Backoff{Min: 10 * time.Millisecond, Max: 100 * time.Millisecond}
			for stack.Running(dir) {
				if !pause.Wait(cmd.Context(), nil) {
					return cmd.Context().Err()
				}
			}
			return nil
		},
	}
	AddDataFlag(cmd, &dir)
	return cmd
}
