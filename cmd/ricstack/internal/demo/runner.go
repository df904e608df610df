package demo

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

// A runner is what scenes act through. After the first failure its methods do nothing, so that a scene
// reads as a plain list of steps.
type runner struct {
	ctx     context.Context
	out     io.Writer
	began   time.Time
	timeout time.Duration // of one step
	client  *reach.Client
	// own is nil if the demo did not start the stack.
	own *stack.Stack
	// urls are those at which the daemons reach each other, and callbackHost, if known, is where they reach the demo.
	urls         map[string]string
	callbackHost string
	suffix       string
	undos        []undo
	err          error
}

type undo struct {
	what  string
	steps func(*runner)
}

// name returns a name that nothing in the stack has yet.
func (s *runner) name(plain string) string { return plain + s.suffix }

// undo notes how to remove from a running stack what the next step makes. It comes first, since that step may fail halfway.
func (s *runner) undo(what string, steps func(*runner)) {
	if s.err == nil {
		s.undos = append(s.undos, undo{what, steps})
	}
}

// deleteLater is undo for what a DELETE removes.
func (s *runner) deleteLater(component, path string) {
	s.undo("clean up", func(s *runner) { s.delete(component, path) })
}

// delete removes something if it is there.
func (s *runner) delete(component, path string) {
	s.until(fmt.Sprintf("DELETE %s on %s", path, component), func(ctx context.Context) error {
		if _, err := s.client.Do(ctx, component, http.MethodDelete, path, nil); !reach.IsMissing(err) {
			return err
		}
		return nil
	})
}

// say prints one observation.
func (s *runner) say(who, format string, args ...any) {
	if s.err == nil {
		fmt.Fprintf(s.out, "  %5.2fs  %-14s  %s\n", time.Since(s.began).Seconds(), who, show.Safe(fmt.Sprintf(format, args...)))
	}
}

// do runs one step. what names it in the error.
func (s *runner) do(what string, step func(context.Context) error) {
	if s.err != nil {
		return
	}
	ctx, cancel := stall.WithTimeout(s.ctx, s.timeout)
	defer cancel()
	if err := step(ctx); err != nil {
		s.err = fmt.Errorf("%s: %w", what, err)
	}
}

// until repeats a step until it works.
func (s *runner) until(what string, step func(context.Context) error) {
	s.do(what, func(ctx context.Context) error {
		return retry.Do(ctx, retry.Backoff{Min: 5 * time.Millisecond, Max: 50 * time.Millisecond}, func() error {
			// The last try is not cut short by the deadline, so that the error is its own.
			try, cancel := stall.WithTimeout(s.ctx, s.timeout)
			defer cancel()
			return step(try)
		})
	})
}

// call makes a request that must be answered with the status.
func (s *runner) call(component, method, path, body string, status int) {
	s.do(fmt.Sprintf("%s %s on %s", method, path, component), func(ctx context.Context) error {
		answer, err := s.client.Do(ctx, component, method, path, []byte(body))
		switch {
		case answer.Status == status:
			return nil
		case err == nil:
			return fmt.Errorf("answered %d, not %d", answer.Status, status)
		}
		return err
	})
}

// observe repeats a GET until its JSON satisfies ok, and returns that JSON.
func observe[T any](s *runner, component, path string, ok func(T) bool) (seen T) {
	s.until(fmt.Sprintf("GET %s on %s", path, component), func(ctx context.Context) error {
		var v T
		answer, err := s.client.Do(ctx, component, http.MethodGet, path, nil)
		if err != nil {
			return err
		}
		if err := jsondoc.Decode(answer.Body, &v); err != nil {
			return err
		}
		if !ok(v) {
			return fmt.Errorf("it still says %.500s", answer.Body)
		}
		seen = v
		return nil
	})
	return seen
}

// read is observe for whatever the answer is.
func read[T any](s *runner, component, path string) T {
	return observe(s, component, path, func(T) bool { return true })
}
