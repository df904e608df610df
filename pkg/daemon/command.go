package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/pkg/version"
)

// A Command is another thing that a daemon's binary does when its first argument says so. Make one
// with [Service.As] or [Task.As], and pass it to [Main].
type Command struct {
	word, summary string
	run           func(ctx context.Context, p Process, invocation string) error
}

// As makes the service a subcommand: a second daemon in the same binary.
func (s Service[C]) As(word string) Command {
	return Command{word, s.Summary, func(ctx context.Context, p Process, invocation string) error {
		return s.serve(ctx, p, usage{invocation: invocation, summary: s.Summary})
	}}
}

// A Task is work that ends, such as an import. C holds its settings, as in a [Service].
type Task[C any] struct {
	Summary string
	Args    []string // the names of its arguments, all of which are required
	Config  C
	// Run gets a process whose Args are those arguments.
	Run func(ctx context.Context, p Process, dataDir string, cfg C) error
}

// As makes the task a subcommand.
func (t Task[C]) As(word string) Command {
	return Command{word, t.Summary, func(ctx context.Context, p Process, invocation string) (err error) {
		storage := storage{DataDir: defaultDataDir}
		if p.Args, err = (usage{invocation: invocation, summary: t.Summary, args: t.Args}).parse(p, &storage, &t.Config); err != nil {
			return err
		}
		return t.Run(ctx, p, storage.DataDir, t.Config)
	}}
}

// usage is how one command line is read and described.
type usage struct {
	invocation, summary string
	args                []string
	commands            []Command
	// secrets, if set, receives the values of the secret settings.
	secrets *[]string
}

// parse fills the settings and returns the arguments. After answering --help or --version it returns
// [pflag.ErrHelp].
func (u usage) parse(p Process, targets ...any) ([]string, error) {
	flags := pflag.NewFlagSet(u.invocation, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	flags.Usage = func() {}
	set := settings.Bind(flags, targets...)
	showVersion := flags.Bool("version", false, "print the version and exit")

	err := flags.Parse(p.Args)
	switch {
	case errors.Is(err, pflag.ErrHelp):
		u.print(p.Stdout, flags)
		return nil, err
	case err != nil:
	case *showVersion:
		fmt.Fprintln(p.Stdout, u.invocation, version.String())
		return nil, pflag.ErrHelp
	case flags.NArg() > len(u.args):
		err = fmt.Errorf("unexpected argument %q", flags.Arg(len(u.args)))
	case flags.NArg() < len(u.args):
		err = fmt.Errorf("%s is missing", u.args[flags.NArg()])
	default:
		err = set.Resolve(p.Getenv)
	}
	if u.secrets != nil {
		*u.secrets = set.Secrets()
	}
	if err != nil {
		return nil, fmt.Errorf("%w (%w)", err, ErrUsage)
	}
	return flags.Args(), nil
}

func (u usage) print(out io.Writer, flags *pflag.FlagSet) {
	fmt.Fprintf(out, "%s\n\nUsage: %s\n", u.summary, strings.Join(append([]string{u.invocation, "[flags]"}, u.args...), " "))
	for _, c := range u.commands {
		fmt.Fprintf(out, "       %s %s --help\n           %s\n", u.invocation, c.word, c.summary)
	}
	fmt.Fprintf(out, "\nA flag wins over its environment variable.\n\n%s", flags.FlagUsagesWrapped(120))
}
