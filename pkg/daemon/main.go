// Package daemon is what every ricstack service does the same way: settings, logs, metrics, health
// routes, Swagger UI, waiting for dependencies, and an orderly stop. A service describes itself in a
// [Service], and its main function calls [Main].
//
// A daemon goes through these steps:
//
//  1. It listens, and calls the service's Setup, which wires the parts without waiting for any.
//  2. It serves /healthz and /readyz, and retries each [Daemon.Prepare] step until it succeeds.
//  3. It starts the [Daemon.Go] workers and opens the API.
//  4. When told to stop, it finishes the requests in progress, ends the workers, and runs the
//     [Daemon.Defer] steps in reverse.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/sirupsen/logrus"
	"github.com/spf13/pflag"

	"github.com/ricstack/ricstack/pkg/settings"
	"github.com/ricstack/ricstack/pkg/version"
)

// A Service describes one daemon. C holds its own settings, tagged for package [settings].
type Service[C any] struct {
	Name    string
	Summary string // one sentence, for --help
	Port    int    // the default HTTP port
	OpenAPI string // the OpenAPI document, as YAML
	Config  C      // the defaults
	Setup   func(*Daemon, C) error
}

// A Process is what a daemon takes from the operating system.
type Process struct {
	Args           []string // without the program's name
	Getenv         func(string) string
	Stdout, Stderr io.Writer
}

// ErrUsage marks a bad flag or variable.
var ErrUsage = errors.New("see --help")

// common are the settings that every daemon has.
type common struct {
	ListenAddr string       `env:"LISTEN_ADDR" help:"host:port for HTTP"`
	DataDir    string       `env:"DATA_DIR" help:"folder for embedded state"`
	LogLevel   logrus.Level `env:"LOG_LEVEL" help:"error, warn, info or debug"`
}

// Main runs the service until SIGINT or SIGTERM. If that fails it exits with status 1, or with 2
// for bad settings.
func Main[C any](s Service[C]) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	d, err := s.New(Process{Args: os.Args[1:], Getenv: os.Getenv, Stdout: os.Stdout, Stderr: os.Stderr})
	if err == nil {
		err = d.Run(ctx)
	}
	if err == nil || errors.Is(err, pflag.ErrHelp) {
		return
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", s.Name, err)
	status := 1
	if errors.Is(err, ErrUsage) {
		status = 2
	}
	os.Exit(status)
}

// New reads the settings, listens, and calls Setup. The caller must then call [Daemon.Run].
// After answering --help or --version it returns [pflag.ErrHelp].
func (s Service[C]) New(p Process) (*Daemon, error) {
	base := common{ListenAddr: fmt.Sprintf("127.0.0.1:%d", s.Port), DataDir: "data", LogLevel: logrus.InfoLevel}
	flags := pflag.NewFlagSet(s.Name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	set := settings.Bind(flags, &base, &s.Config)
	showVersion := flags.Bool("version", false, "print the version and exit")
	flags.Usage = func() {}

	err := flags.Parse(p.Args)
	switch {
	case errors.Is(err, pflag.ErrHelp):
		fmt.Fprintf(p.Stdout, "%s\n\nUsage: %s [flags]\n\nA flag wins over its environment variable.\n\n%s", s.Summary, s.Name, flags.FlagUsagesWrapped(120))
		return nil, err
	case err == nil && *showVersion:
		fmt.Fprintln(p.Stdout, s.Name, version.String())
		return nil, pflag.ErrHelp
	case err == nil && flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case err == nil:
		err = set.Resolve(p.Getenv)
	}
	if err != nil {
		return nil, fmt.Errorf("%w (%w)", err, ErrUsage)
	}

	d, err := listen(s.Name, base, newLogger(p.Stderr, base.LogLevel))
	if err != nil {
		return nil, err
	}
	d.HTTP.ServeSwagger(s.Name, s.OpenAPI)
	if err := s.Setup(d, s.Config); err != nil {
		return nil, errors.Join(err, d.listener.Close(), d.undo(context.Background()))
	}
	return d, nil
}
