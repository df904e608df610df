package demo

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
)

// stepTimeout is how long one step may take before the demo fails.
const stepTimeout = 30 * time.Second

// A stage is what scenes act through. After the first failure its methods do nothing, so that a scene
// reads as a plain list of steps.
type stage struct {
	ctx   context.Context
	out   io.Writer
	stack *stack.Stack
	http  *httpcall.Client
	began time.Time
	err   error
}

func newStage(ctx context.Context, out io.Writer) *stage {
	return &stage{ctx: ctx, out: out, http: httpcall.New(stepTimeout), began: time.Now()}
}

// say prints one observation.
func (s *stage) say(who, format string, args ...any) {
	if s.err == nil {
		fmt.Fprintf(s.out, "  %5.2fs  %-14s  %s\n", time.Since(s.began).Seconds(), who, fmt.Sprintf(format, args...))
	}
}

// do runs one step. what names it in the error.
func (s *stage) do(what string, step func(context.Context) error) {
	if s.err != nil {
		return
	}
	ctx, cancel := context.WithTimeout(s.ctx, stepTimeout)
	defer cancel()
	if err := step(ctx); err != nil {
		s.err = fmt.Errorf("%s: %w", what, err)
	}
}

// until repeats a step until it works.
func (s *stage) until(what string, step func(context.Context) error) {
	s.do(what, func(ctx context.Context) error {
		// The step is not cut short by the deadline, so that the error is its own.
		return retry.Do(ctx, retry.Backoff{Min: 5 * time.Millisecond, Max: 50 * time.Millisecond}, func() error { return step(s.ctx) })
	})
}

func (s *stage) awaitReady() { s.do("start", s.stack.AwaitReady) }

// call makes a request that must be answered with the status.
func (s *stage) call(component, method, path, body string, status int) {
	s.do(fmt.Sprintf("%s %s on %s", method, path, component), func(ctx context.Context) error {
		answer, err := s.http.Do(ctx, method, s.stack.URL(component)+path, []byte(body))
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
func observe[T any](s *stage, component, path string, ok func(T) bool) (seen T) {
	s.until(fmt.Sprintf("GET %s on %s", path, component), func(ctx context.Context) error {
		var v T
		answer, err := s.http.Do(ctx, http.MethodGet, s.stack.URL(component)+path, nil)
		if err == nil {
			err = jsondoc.Decode(answer.Body, &v)
		}
		if err == nil && !ok(v) {
			err = fmt.Errorf("it still says %.500s", answer.Body)
		}
		seen = v
		return err
	})
	return seen
}
