// Package daily has the day-to-day commands for a running stack: "ricstack policy", "ricstack job" and
// "ricstack clamp".
package daily

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/stall"
)

// Commands returns the three groups of commands.
func Commands() []*cobra.Command { return []*cobra.Command{policyGroup(), jobGroup(), clampGroup()} }

// A command has the flags that say which stack it is about, and -o.
type command struct {
	*cobra.Command
	connect func() (*reach.Client, error)
	format  *show.Format
}

// A call is one run of a command.
type call struct {
	*reach.Client
	ctx    context.Context
	cmd    *cobra.Command
	args   []string
	out    io.Writer
	asJSON bool
}

// newCommand takes the number of arguments from use, as in "put ID [FILE]" or "delete ID...".
func newCommand(use, short string, run func(call) error) command {
	c := command{Command: &cobra.Command{Use: use, Short: short, Args: checkArgs, ValidArgsFunction: cobra.NoFileCompletions}}
	c.connect = reach.AddFlags(c.Command)
	c.format = show.AddFormat(c.Command)
	c.RunE = func(cmd *cobra.Command, args []string) error {
		client, err := c.connect()
		if err != nil {
			return err
		}
		return run(call{client, cmd.Context(), cmd, args, cmd.OutOrStdout(), c.format.JSON})
	}
	return c
}

func checkArgs(cmd *cobra.Command, args []string) error {
	names := strings.Fields(cmd.Use)[1:]
	tooFew := len(args) < len(names)-strings.Count(cmd.Use, "[")
	tooMany := len(args) > len(names) && !strings.HasSuffix(cmd.Use, "...")
	if tooFew || tooMany {
		return errors.New("usage: " + cmd.UseLine())
	}
	if slices.Contains(args, "") { // as from a variable that is not set; to some routes it would mean all
		return errors.New("an argument is empty; usage: " + cmd.UseLine())
	}
	return nil
}

func group(use, short string, commands ...command) *cobra.Command {
	g := show.Group(use, short)
	for _, c := range commands {
		g.AddCommand(c.Command)
	}
	return g
}

// A lister finds the values that an argument or a flag can have now.
type lister func(context.Context, *reach.Client) ([]string, error)

// completionTimeout keeps a stack that hangs from hanging the shell.
const completionTimeout = 3 * time.Second

// plainWord is what a shell takes as it stands. Other ids are not offered, since the completion
// scripts would read a tab, a line end or a $ in them as their own.
var plainWord = regexp.MustCompile(`^[\pL\pN][\pL\pN_.:@+=/,-]*$`)

func (c command) offer(list lister, typed string, except []string) ([]string, cobra.ShellCompDirective) {
	ctx, cancel := stall.WithTimeout(c.Context(), completionTimeout)
	defer cancel()
	var values []string
	if client, err := c.connect(); err == nil {
		values, _ = list(ctx, client) // a failure is for the command itself to report
	}
	return slices.DeleteFunc(values, func(v string) bool {
		return !strings.HasPrefix(v, typed) || !plainWord.MatchString(v) || slices.Contains(except, v)
	}), cobra.ShellCompDirectiveNoFileComp
}

// completing says what each argument is completed from. nil stands for a file.
func (c command) completing(lists ...lister) command {
	c.ValidArgsFunction = func(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		switch {
		case strings.HasSuffix(c.Use, "..."):
			return c.offer(lists[0], typed, args)
		case len(args) >= len(lists):
			return nil, cobra.ShellCompDirectiveNoFileComp
		case lists[len(args)] == nil:
			return nil, cobra.ShellCompDirectiveDefault
		}
		return c.offer(lists[len(args)], typed, nil)
	}
	return c
}

// stringFlag adds a flag that is completed from list, which may be nil.
func (c command) stringFlag(value *string, name, help string, list lister) {
	c.Flags().StringVar(value, name, "", help)
	_ = c.RegisterFlagCompletionFunc(name, func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		if list == nil {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return c.offer(list, typed, nil)
	}) // the flag is there
}

// field lists one member of each item.
func field[T any](items []T, of func(T) string) []string {
	values := make([]string, len(items))
	for i, item := range items {
		values[i] = of(item)
	}
	return values
}

// printList prints items as a JSON array, or as a table under the heading.
func printList[T any](c call, items []T, heading string, row func(T) []string) error {
	if c.asJSON {
		return show.JSON(c.out, append([]T{}, items...))
	}
	rows := [][]string{strings.Fields(heading)}
	for _, item := range items {
		rows = append(rows, row(item))
	}
	return show.Table(c.out, rows)
}

// printOne prints v as JSON, or as a table of the facts that are not empty, and then the document, if any.
func (c call) printOne(v any, document []byte, facts ...[]string) error {
	if c.asJSON {
		return show.JSON(c.out, v)
	}
	err := show.Table(c.out, slices.DeleteFunc(facts, func(fact []string) bool { return fact[1] == "" }))
	if err != nil || document == nil {
		return err
	}
	fmt.Fprintln(c.out)
	return show.Indented(c.out, document)
}

// report tells what was done to something.
func (c call) report(id, result string) error {
	if c.asJSON {
		return show.JSON(c.out, map[string]string{"id": id, "result": result})
	}
	_, err := fmt.Fprintln(c.out, show.Safe(id+": "+result))
	return err
}

// deleteEach goes on after a failure, and reports them all.
func (c call) deleteEach(remove func(id string) error) (failures error) {
	for _, id := range c.args {
		err := remove(id)
		if err == nil {
			err = c.report(id, "deleted")
		}
		failures = errors.Join(failures, err)
		if c.ctx.Err() != nil {
			break
		}
	}
	return failures
}
