package rmrcmd

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func routes() *cobra.Command {
	var (
		subID int32
		meid  string
		self  []string
	)
	cmd := &cobra.Command{
		Use:   "routes FILE [TYPE]",
		Short: "Check a route table, or say where a message would go",
		Long: "Check a route table and list its routes. With a TYPE, say where such a message would go, and\n" +
			"fail if it would go nowhere. Records that name a sender count only if --as names it too.",
		Example: "  ricstack rmr routes routes.rt\n  ricstack rmr routes routes.rt 20010 --sub-id 20008",
		Args:    cobra.RangeArgs(1, 2),
	}
	cmd.Flags().Int32Var(&subID, "sub-id", rmr.NoSubID, "the message's subscription id")
	cmd.Flags().StringVar(&meid, "meid", "", "the message's managed element id")
	cmd.Flags().StringSliceVar(&self, "as", nil, "read the table as the process at this host:port would")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		text, err := textfile.ReadLossy(args[0])
		if err != nil {
			return err
		}
		table, err := rmr.ParseTable(text, self...)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		if len(args) == 1 {
			return list(cmd.OutOrStdout(), table)
		}
		key := rmr.Key{SubID: subID}
		if key.Type, err = rmr.ParseType(args[1]); err != nil {
			return err
		}
		groups, err := table.Lookup(key, meid, self...)
		if err != nil {
			return err
		}
		how := ""
		if _, exact := table.Routes[key]; !exact {
			how = ", by the route for any subscription"
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%v goes to %s%s\n", key, describe(groups), how)
		return err
	}
	return cmd
}

func list(out io.Writer, table *rmr.Table) error {
	rows := [][]string{{"TYPE", "SUBSCRIPTION", "GOES TO"}}
	for _, key := range table.Keys() {
		subscription := "any"
		if key.SubID != rmr.NoSubID {
			subscription = fmt.Sprint(key.SubID)
		}
		rows = append(rows, []string{key.Type.String(), subscription, table.Routes[key].String()})
	}
	if err := show.Table(out, rows); err != nil || len(table.Owners) == 0 {
		return err
	}
	rows = [][]string{{}, {"MEID", "OWNER"}}
	for _, meid := range slices.Sorted(maps.Keys(table.Owners)) {
		rows = append(rows, []string{meid, table.Owners[meid]})
	}
	return show.Table(out, rows)
}

func describe(groups []rmr.Group) string {
	parts := make([]string, len(groups))
	for i, g := range groups {
		parts[i] = g.String()
		if len(g.Members()) > 1 {
			parts[i] = "one of " + strings.Join(g.Members(), ", ") + " in turn"
		}
	}
	return strings.Join(parts, ", and to ")
}
