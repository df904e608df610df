package xapp

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

type descriptors struct {
	current  atomic.Pointer[descriptor.Descriptor]
	watchers []func(context.Context, *descriptor.Descriptor) error
}

// Descriptor returns the descriptor that is in force, which must not be changed. After Setup it also
// lists what the xApp's handlers need.
func (a *App) Descriptor() *descriptor.Descriptor { return a.descriptors.current.Load() }

// OnDescriptor calls f with the descriptor before any message is handled, and again whenever its
// file changes. An error refuses the descriptor: the last good one stays in force, and until there
// is one the xApp is not ready.
func (a *App) OnDescriptor(f func(context.Context, *descriptor.Descriptor) error) {
	a.inSetup("OnDescriptor")
	a.descriptors.watchers = append(a.descriptors.watchers, f)
}

// OnControls is [App.OnDescriptor] for the descriptor's controls alone, decoded into a new T.
func OnControls[T any](app *App, f func(context.Context, T) error) {
	app.OnDescriptor(func(ctx context.Context, d *descriptor.Descriptor) error {
		var controls T
		if err := d.DecodeControls(&controls); err != nil {
			return err
		}
		return f(ctx, controls)
	})
}

// readDescriptor takes the file, or the descriptor that is built in, or one with the name alone.
func (a *App) readDescriptor() (err error) {
	text := []byte(a.spec.Descriptor)
	switch {
	case a.env.DescriptorFile != "":
		text, err = textfile.Read(a.env.DescriptorFile)
	case len(text) == 0:
		text, err = jsondoc.Encode(map[string]string{"name": a.spec.Name})
	}
	if err != nil {
		return fmt.Errorf("the descriptor (CONFIG_FILE): %w", err)
	}
	d, err := parseDescriptor(text)
	if err != nil {
		return fmt.Errorf("%s: %w", cmp.Or(a.env.DescriptorFile, "Spec.Descriptor"), err)
	}
	a.descriptors.current.Store(d)
	return nil
}

// parseDescriptor also refuses a misspelt message type, which would otherwise just never arrive.
func parseDescriptor(text []byte) (*descriptor.Descriptor, error) {
	d, err := descriptor.Parse(text)
	if err == nil {
		_, _, err = d.Types()
	}
	return d, err
}

// complete adds to a descriptor what Setup has asked for.
func (a *App) complete(d *descriptor.Descriptor) (*descriptor.Descriptor, error) {
	receives := slices.Sorted(maps.Keys(a.messages.byType))
	receives = slices.DeleteFunc(receives, func(t rmr.Type) bool { return t == rmr.TypeHealthCheckRequest }) // never routed
	sends := slices.Clone(a.spec.Sends)
	var policyTypes []int32
	for _, id := range a.policies.types() {
		policyTypes = append(policyTypes, int32(id))
		sends = append(sends, rmr.TypeA1PolicyResponse, rmr.TypeA1PolicyQuery)
	}
	return d.Declare(receives, sends, policyTypes)
}

func (a *App) watchDescriptor() error {
	first, err := a.complete(a.Descriptor())
	if err != nil {
		return fmt.Errorf("the descriptor: %w", err)
	}
	a.descriptors.current.Store(first)
	if a.env.DescriptorFile == "" {
		a.Prepare("descriptor", func(ctx context.Context) error { return a.applyDescriptor(ctx, first) })
		return nil
	}
	a.WatchConfig(a.env.DescriptorFile, func(ctx context.Context, text []byte) error {
		d, err := parseDescriptor(text)
		if err != nil {
			return err
		}
		if d.Name != first.Name {
			return fmt.Errorf("the name cannot change from %q to %q without a restart", first.Name, d.Name)
		}
		if d, err = a.complete(d); err != nil {
			return err
		}
		return a.applyDescriptor(ctx, d)
	})
	return nil
}

func (a *App) applyDescriptor(ctx context.Context, d *descriptor.Descriptor) error {
	name := "the descriptor"
	return a.call(ctx, &name, func(ctx context.Context) error {
		for _, watcher := range a.descriptors.watchers {
			if err := watcher(ctx, d); err != nil {
				return err
			}
		}
		if previous := a.descriptors.current.Swap(d); !slices.Equal(previous.JSON, d.JSON) {
			a.registrar.outdated.Raise()
		}
		return nil
	})
}
