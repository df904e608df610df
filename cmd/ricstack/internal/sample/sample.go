// Package sample fills a stack with data worth looking at, through the daemons' APIs. It adds only
// what is missing, so it can be repeated, and keeps what the user has changed. Start with [Extend],
// and call [Fill] once the stack is up.
package sample

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

//go:embed data
var data embed.FS

// fillTimeout is for a loaded machine; an idle one takes a few seconds.
const fillTimeout = 2 * time.Minute

var backoff = retry.Backoff{Min: 20 * time.Millisecond, Max: 250 * time.Millisecond}

// file returns one of the files in data/.
func file(name string) []byte {
	text, err := data.ReadFile("data/" + name)
	if err != nil {
		panic(err)
	}
	return text
}

// Extend adds the simulators and the example apps to a stack's options. The cells and UEs go in files,
// since the simulator has no API for them.
func Extend(opts *stack.Options) {
	opts.With = append(opts.With, stack.SampleNames()...)
	opts.Env = slices.Insert(opts.Env, 0, "loop-responder:FAIL=Restart") // so that runs take more than one path
	opts.Files = map[string]string{"a1-pe-sim/cells.json": string(file("cells.json")), "a1-pe-sim/ue.json": string(file("ue.json"))}
}

// A filler has the steps. Each may be repeated after a failure.
type filler struct {
	*reach.Client
	// Only waitCtx has the deadline, so that the last error is a call's own and not "deadline exceeded".
	ctx, waitCtx context.Context
	// urls are those at which the daemons call each other.
	urls map[string]string
}

// Fill returns when the data is there, and the policies and runs have come to rest.
func Fill(ctx context.Context, state stack.State) error {
	client, err := reach.Local(state)
	if err != nil {
		return err
	}
	waitCtx, cancel := stall.WithTimeout(ctx, fillTimeout)
	defer cancel()
	f := filler{client, ctx, waitCtx, map[string]string{}}
	for _, p := range state.Processes {
		f.urls[p.Name] = p.URL
	}
	parts := []struct {
		name string
		fill func() error
	}{
		{"policies", f.policies}, {"information jobs", f.jobs}, {"CLAMP", f.clamp}, {"control loops", f.loops},
		{"the RAN", f.ran}, {"the catalogue", f.catalogue},
	}
	failures := make([]error, len(parts))
	var wg sync.WaitGroup
	for i, part := range parts {
		wg.Go(func() {
			// A step fails until the daemons have heard of each other, or of the step before.
			if err := retry.Do(waitCtx, backoff, part.fill); err != nil {
				failures[i] = fmt.Errorf("the sample's %s: %w", part.name, err)
			}
		})
	}
	wg.Wait()
	return errors.Join(failures...)
}

// createIfMissing calls create if a GET of the path is 404.
func (f filler) createIfMissing(daemon, path string, create func() error) error {
	_, err := f.Do(f.ctx, daemon, http.MethodGet, path, nil)
	if reach.IsMissing(err) {
		return create()
	}
	return err
}

// putIfMissing is for what is written where it is read.
func (f filler) putIfMissing(daemon, path string, body []byte) error {
	return f.createIfMissing(daemon, path, func() error { return f.call(daemon, http.MethodPut, path, body) })
}

func (f filler) call(daemon, method, path string, body []byte) error {
	_, err := f.Do(f.ctx, daemon, method, path, body)
	return err
}

// each stops at the first failure.
func each[T any](items []T, step func(T) error) error {
	for _, item := range items {
		if err := step(item); err != nil {
			return err
		}
	}
	return nil
}

func inOrder(steps ...func() error) error {
	return each(steps, func(step func() error) error { return step() })
}
