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
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/sirupsen/logrus"
	"github.com/spf13/pflag"

	"github.com/ricstack/ricstack/pkg/redact"
)

// A Service describes one daemon. C holds its own settings, tagged for package settings.
type Service[C any] struct {
	Name    string
	Summary string // one sentence, for --help
	Port    int    // the default HTTP port
	OpenAPI string // the OpenAPI document, as YAML
	Config  C      // the defaults
	Setup   func(*Daemon, C) error
	// Listen, if set, takes the place of Port: it opens the HTTP listener when LISTEN_ADDR is not given.
	Listen func(C) (net.Listener, error)
	// TLS, if set, amends the common settings from those of the component that the daemon replaces. It is
	// called before Setup, when the daemon has its folder, its log and its address.
	TLS func(*Daemon, C, *TLS) error
}

// A Process is what a daemon takes from the operating system.
type Process struct {
	Args           []string // without the program's name
	Getenv         func(string) string
	Stdout, Stderr io.Writer
}

// ErrUsage marks a bad flag or variable.
var ErrUsage = errors.New("see --help")

const defaultDataDir = "data"

type storage struct {
	DataDir string `env:"DATA_DIR" help:"folder for embedded state"`
}

// common are the settings that every daemon has.
type common struct {
	ListenAddr string `env:"LISTEN_ADDR" help:"host:port for HTTP"`
	Storage    storage
	LogLevel   logrus.Level `env:"LOG_LEVEL" help:"error, warn, info or debug"`
}

// Main runs the service until SIGINT or SIGTERM, or else the command that the first argument names.
// If that fails it exits with status 1, or with 2 for bad settings.
func Main[C any](s Service[C], commands ...Command) {
	MainFunc(s.Name, func(ctx context.Context, p Process) error { return s.dispatch(ctx, p, commands) })
}

// MainFunc is [Main] for a program that calls [Service.New] and [Daemon.Run] itself.
func MainFunc(name string, run func(context.Context, Process) error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	err := run(ctx, Process{Args: os.Args[1:], Getenv: os.Getenv, Stdout: os.Stdout, Stderr: os.Stderr})
	if err == nil || errors.Is(err, pflag.ErrHelp) {
		return
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", name, redact.Filter{}.String(err.Error()))
	status := 1
	if errors.Is(err, ErrUsage) {
		status = 2
	}
	os.Exit(status)
}

func (s Service[C]) dispatch(ctx context.Context, p Process, commands []Command) error {
	for _, c := range commands {
		if len(p.Args) > 0 && p.Args[0] == c.word {
			p.Args = p.Args[1:]
			return c.run(ctx, p, s.Name+" "+c.word)
		}
	}
	return s.serve(ctx, p, usage{invocation: s.Name, summary: s.Summary, commands: commands})
}

func (s Service[C]) serve(ctx context.Context, p Process, u usage) error {
	d, err := s.setUp(p, u)
	if err != nil {
		return err
	}
	return d.Run(ctx)
}

// New reads the settings, listens, and calls Setup. The caller must then call [Daemon.Run].
// After answering --help or --version, or a probe that succeeds, it returns [pflag.ErrHelp].
func (s Service[C]) New(p Process) (*Daemon, error) {
	return s.setUp(p, usage{invocation: s.Name, summary: s.Summary})
}

func (s Service[C]) setUp(p Process, u usage) (*Daemon, error) {
	if len(p.Args) > 0 && p.Args[0] == probeWord {
		p.Args = p.Args[1:]
		return nil, probe(p, u, s.Port)
	}
	base := common{ListenAddr: fmt.Sprintf("127.0.0.1:%d", s.Port), Storage: storage{defaultDataDir}, LogLevel: logrus.InfoLevel}
	if s.Listen != nil {
		base.ListenAddr = ""
	}
	security := security{Audit: true}
	var secrets []string
	u.secrets = &secrets
	u.commands = append(u.commands, Command{word: probeWord, summary: probeSummary})
	if _, err := u.parse(p, &base, &s.Config, &security); err != nil {
		return nil, err
	}
	listener, err := s.listen(base.ListenAddr)
	if err != nil {
		return nil, err
	}
	d := newDaemon(s.Name, base, listener, p.Stderr, redact.New(secrets...))
	if err := s.assemble(d, security); err != nil {
		return nil, errors.Join(err, closeAll(d.listeners), d.undo(context.Background()))
	}
	return d, nil
}

func (s Service[C]) assemble(d *Daemon, security security) error {
	if s.TLS != nil {
		if err := s.TLS(d, s.Config, &security.TLS); err != nil {
			return err
		}
	}
	if err := d.openHTTP(security); err != nil {
		return err
	}
	d.HTTP.ServeSwagger(s.Name, s.OpenAPI)
	return s.Setup(d, s.Config)
}

func (s Service[C]) listen(addr string) (net.Listener, error) {
	if addr == "" && s.Listen != nil {
		return s.Listen(s.Config)
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("HTTP (LISTEN_ADDR): %w", err)
	}
	return listener, nil
}
