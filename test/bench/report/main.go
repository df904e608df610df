// Command report runs the benchmarks and writes their figures into docs/performance.md. "make bench"
// runs it, from the top of the repository. Its arguments name the parts to run; the default is all.
//
// It fails if a benchmark failed or a target was missed, once everything has run and been written.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/pkg/textfile"
)

const (
	pageFile = "docs/performance.md"
	// partTimeout is for a benchmark that hangs, which "go test -timeout" does not end.
	partTimeout = 10 * time.Minute
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, names []string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	var problems []error
	for _, p := range chosen {
		began := time.Now()
		fmt.Printf("== %s: %s\n", p.name, p.command())
		output, failure := p.run(ctx)
		if ctx.Err() != nil {
			return fmt.Errorf("stopped in %s; the parts before it are written", p.name)
		}
		section, found := p.render(parseResults(output), failure)
		if err := updatePage(p.name, section+"\n"+p.provenance()); err != nil {
			return err
		}
		fmt.Printf("\n%s\n%s took %.0f s\n\n", section, p.name, time.Since(began).Seconds())
		problems = append(problems, found...)
	}
	return errors.Join(problems...)
}

func choose(names []string) (chosen []part, err error) {
	if len(names) == 0 {
		return parts, nil
	}
	var known []string
	for _, p := range parts {
		known = append(known, p.name)
	}
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("there is no part %q; there are %s", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, parts[i])
	}
	return chosen, nil
}

func (p part) command() string {
	return fmt.Sprintf("go test ./%s -run '^$' -bench '%s' -benchtime %dx", p.dir, p.pattern, p.iterations)
}

// run returns what the benchmarks printed, which holds the figures of those that passed even if it fails.
func (p part) run(ctx context.Context) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, partTimeout)
	defer cancel()
	var output bytes.Buffer
	cmd := exec.CommandContext(ctx, "sh", "-c", p.command())
	cmd.Stdout, cmd.Stderr = io.MultiWriter(os.Stdout, &output), os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	err := cmd.Run()
	return output.String(), err
}

func updatePage(name, section string) error {
	page, err := textfile.Read(pageFile)
	if err != nil {
		return err
	}
	updated, err := replaceSection(string(page), name, section)
	if err != nil {
		return err
	}
	return textfile.Write(pageFile, []byte(updated), 0o644)
}
