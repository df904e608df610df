package pmcmd

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/klauspost/compress/gzip"
	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/pkg/pm/pmgen"
)

type generation struct {
	size, start, standard, dir string
	nodes, periods             int
	lists, zip                 bool
	seed                       uint64
}

func generate() *cobra.Command {
	var g generation
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Write the measurement files of made-up gNBs, for load tests",
		Example: "  ricstack pm generate --size 50MB > large.xml\n" +
			"  ricstack pm generate --nodes 100 --periods 4 --gzip --out files/",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return g.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&g.size, "size", "200kB", "about how large each file is before gzip, such as 150kB or 500MB")
	flags.StringVar(&g.dir, "out", "", "the folder to write to, and list on standard output; unset means one file on standard output")
	flags.IntVar(&g.nodes, "nodes", 1, "the number of nodes, which are named gNB-1 and so on")
	flags.IntVar(&g.periods, "periods", 1, "the number of 15-minute files for each node")
	flags.StringVar(&g.start, "start", "", "when the first period starts, in RFC 3339; unset means that the last has just ended")
	flags.StringVar(&g.standard, "standard", "32.435", "32.435 or 28.532")
	flags.BoolVar(&g.lists, "lists", false, "write the list form in place of the positional one")
	flags.BoolVar(&g.zip, "gzip", false, "compress the files")
	flags.Uint64Var(&g.seed, "seed", 1, "with the same --start, the same seed gives the same values")
	return cmd
}

// first returns the first file's description.
func (g generation) first() (n pmgen.Node, _ error) {
	size, err := humanize.ParseBytes(g.size)
	switch {
	case err != nil || size > 1<<40:
		return n, fmt.Errorf("--size %q: want a size such as 150kB or 500MB", g.size)
	case g.standard != "32.435" && g.standard != "28.532":
		return n, fmt.Errorf("--standard %q: want 32.435 or 28.532", g.standard)
	case g.nodes < 1 || g.periods < 1:
		return n, errors.New("--nodes and --periods must be at least 1")
	case g.dir == "" && (g.nodes > 1 || g.periods > 1):
		return n, errors.New("several files need --out")
	}
	n = pmgen.Node{Name: "gNB-1", Size: int64(size), TS28532: g.standard == "28.532", Lists: g.lists, Seed: g.seed}
	n.Start = time.Now().UTC().Truncate(pmgen.Period).Add(-time.Duration(g.periods) * pmgen.Period)
	if g.start != "" {
		if n.Start, err = time.Parse(time.RFC3339, g.start); err != nil {
			return n, fmt.Errorf("--start %q: want a time such as 2024-05-15T07:00:00+01:00", g.start)
		}
	}
	return n, nil
}

func (g generation) run(cmd *cobra.Command) error {
	n, err := g.first()
	if err != nil {
		return err
	}
	meter := newProgress(cmd.Context(), cmd.ErrOrStderr(), nil)
	defer meter.clear()
	meter.files = g.nodes * g.periods
	if g.dir == "" {
		return g.write(n, cmd.OutOrStdout(), meter)
	}
	if err := os.MkdirAll(g.dir, 0o755); err != nil {
		return err
	}
	for range g.periods {
		for i := range g.nodes {
			n.Name = fmt.Sprintf("gNB-%d", i+1)
			n.Seed = g.seed + uint64(i)<<32
			path, err := g.save(n, meter)
			if err != nil {
				return err
			}
			fmt.Fprintln(meter.writer(cmd.OutOrStdout()), path)
		}
		n.Start = n.Start.Add(pmgen.Period)
	}
	return nil
}

func (g generation) save(n pmgen.Node, meter *progress) (path string, _ error) {
	path = filepath.Join(g.dir, n.FileName())
	if g.zip {
		path += ".gz"
	}
	// Real files have the same kind of name, so none is replaced.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return "", err
	}
	if err = errors.Join(g.write(n, file, meter), file.Close()); err != nil {
		_ = os.Remove(path)
	}
	return path, err
}

func (g generation) write(n pmgen.Node, to io.Writer, meter *progress) error {
	meter.file++
	to = meter.writer(to)
	if !g.zip {
		return n.Write(to)
	}
	zipped := gzip.NewWriter(to)
	if err := n.Write(zipped); err != nil {
		return err
	}
	return zipped.Close()
}
