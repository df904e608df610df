package xapp

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/wake"
)

// optionsChannel tells an xApp's other processes that a stored option has changed.
const optionsChannel = "changes"

// Options are an xApp's configuration in dRAX's manner. The value of each is the one that was set
// while running, which is kept in SDL; or else the one in xapp_config.json; or else the default in
// xapp_metadata.json. The stored values are read after Setup and before any callback.
type Options struct {
	app      *App
	metadata *metadata
	store    sdl.Namespace
	file     *textfile.Watcher
	current  atomic.Pointer[values]

	mu               sync.Mutex // held across each use of the store, so that an older reading cannot win
	deployed, stored values

	watchers  []*optionWatcher
	changed   wake.Signal
	notifying chan struct{}
}

type optionWatcher struct {
	option, name string
	seen         json.RawMessage
	call         func(context.Context, json.RawMessage) error
}

// OnOption calls f with an option's value before any message is handled, and again when the value
// has changed. Of several changes in quick succession it may see only the last.
func OnOption[T any](app *App, name string, f func(context.Context, T) error) {
	app.inSetup("OnOption")
	o := app.Options
	o.watchers = append(o.watchers, &optionWatcher{option: name, name: "the option " + name, call: func(ctx context.Context, text json.RawMessage) error {
		var value T
		if err := decodeValue(text, &value); err != nil {
			return err
		}
		return f(ctx, value)
	}})
}

// Get stores an option's value in what v points to.
func (o *Options) Get(name string, v any) error {
	text := (*o.current.Load())[name]
	if text == nil {
		return fmt.Errorf("xapp: option %q: %w", name, o.metadata.check(name, nil))
	}
	return decodeValue(text, v)
}

// All returns the value of every option.
func (o *Options) All() map[string]json.RawMessage { return maps.Clone(*o.current.Load()) }

// Set checks each value against its option's schema, and then stores all of them or none. They hold
// through restarts, and for every process of the xApp that shares the store.
func (o *Options) Set(ctx context.Context, changes map[string]any) error {
	text, err := jsondoc.Encode(changes)
	if err != nil || len(changes) == 0 {
		return err
	}
	return o.setJSON(ctx, text)
}

func (o *Options) setJSON(ctx context.Context, text []byte) error {
	changes, err := o.metadata.parseValues(text)
	if err != nil || len(changes) == 0 {
		return err
	}
	var batch sdl.Batch
	for name, value := range changes {
		batch.Set(name, value)
	}
	return o.write(ctx, &batch)
}

// Reset forgets every value that was set while running.
func (o *Options) Reset(ctx context.Context) error {
	if len(o.metadata.defaults) == 0 {
		return nil
	}
	return o.write(ctx, new(sdl.Batch).Remove(o.metadata.names()...))
}

// Load takes the values in a file of the form of xapp_config.json in place of that file's.
func (o *Options) Load(path string) error {
	return (&textfile.Watcher{Path: path, Apply: o.deploy}).Load(context.Background())
}

func (o *Options) deploy(_ context.Context, text []byte) error {
	deployed, err := o.metadata.parseValues(text)
	if err != nil {
		return err
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.deployed = deployed
	o.merge()
	return nil
}

func (o *Options) write(ctx context.Context, batch *sdl.Batch) error {
	if err := o.store.Publishing(optionsChannel, "changed").Apply(ctx, batch); err != nil {
		return fmt.Errorf("store options: %w", err)
	}
	return o.read(ctx)
}

func (o *Options) read(ctx context.Context) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	found, err := o.store.Get(ctx, o.metadata.names()...)
	if err != nil {
		return fmt.Errorf("read options: %w", err)
	}
	o.stored = values{}
	for name, value := range found {
		if err := o.metadata.check(name, value); err != nil { // stored by a version with another schema
			o.app.Log.WithError(err).WithField("option", name).Warn("ignoring a stored option")
			continue
		}
		o.stored[name] = compact(value)
	}
	o.merge()
	return nil
}

// merge applies the precedence. The caller holds o.mu.
func (o *Options) merge() {
	merged := maps.Clone(o.metadata.defaults)
	maps.Copy(merged, o.deployed)
	maps.Copy(merged, o.stored)
	o.current.Store(&merged)
	o.changed.Raise()
}

// notify returns once each watcher has had the current value, or ctx has ended.
func (o *Options) notify(ctx context.Context) {
	select {
	case o.notifying <- struct{}{}:
		defer func() { <-o.notifying }()
	case <-ctx.Done():
		return
	}
	for _, w := range o.watchers {
		if value := (*o.current.Load())[w.option]; !bytes.Equal(value, w.seen) {
			w.seen = value
			_ = o.app.do(o.app.Context(), &w.name, func(ctx context.Context) error { return w.call(ctx, value) }) // logged and counted
		}
	}
}

func (a *App) openOptions() (err error) {
	text := []byte(a.spec.Metadata)
	switch {
	case a.env.MetadataFile != "":
		text, err = textfile.Read(a.env.MetadataFile)
	case len(text) == 0:
		text, err = jsondoc.Encode(map[string]any{"name": a.Name, "description": a.spec.Summary, "config_options": []any{}})
	}
	if err != nil {
		return fmt.Errorf("XAPP_METADATA_FILE: %w", err)
	}
	o := &Options{app: a, changed: wake.New(), notifying: make(chan struct{}, 1)}
	if o.metadata, err = parseMetadata(text); err != nil {
		return fmt.Errorf("%s: %w", cmp.Or(a.env.MetadataFile, "Spec.Metadata"), err)
	}
	o.current.Store(&o.metadata.defaults)
	a.Options = o
	if len(o.metadata.defaults) == 0 {
		return nil
	}

	o.file = &textfile.Watcher{Path: a.env.OptionsFile, Apply: o.deploy}
	switch err := o.file.Load(context.Background()); {
	case errors.Is(err, fs.ErrNotExist): // dRAX's chart leaves the file out when it would be empty
		a.Log.WithField("file", a.env.OptionsFile).Info("there is no xapp_config.json, so the defaults apply")
	case err != nil:
		return err
	}
	client, err := a.SDL()
	if err != nil {
		return err
	}
	o.store = client.Namespace("options/" + a.Name)
	o.follow()
	return nil
}

// follow keeps the values current with the file and with the store.
func (o *Options) follow() {
	a, stale := o.app, wake.New()
	var events *sdl.Subscription // closed with the client
	a.Prepare("options", func(ctx context.Context) (err error) {
		if events == nil {
			if events, err = o.store.Subscribe(ctx, func(string, ...string) { stale.Raise() }, optionsChannel); err != nil {
				return err
			}
		}
		return o.read(ctx)
	})
	a.Go("stored options", func(ctx context.Context) {
		var retry <-chan time.Time
		for {
			select {
			case <-ctx.Done():
				return
			case <-stale:
			case <-events.Gaps():
			case <-retry:
			}
			if o.read(ctx) != nil { // readiness shows a failing store
				retry = time.After(time.Second)
			}
		}
	})
	o.file.Report = func(err error) {
		switch {
		case err == nil:
			a.Log.WithField("file", o.file.Path).Info("options loaded")
		case !errors.Is(err, fs.ErrNotExist):
			a.Log.WithError(err).Error("cannot load xapp_config.json; the current options stay in force")
		}
	}
	a.Go("xapp_config.json", o.file.Run)
}

// start begins to tell the watchers that Setup has added.
func (o *Options) start() error {
	for _, w := range o.watchers {
		if o.metadata.defaults[w.option] == nil {
			return fmt.Errorf("OnOption(%q): %w", w.option, o.metadata.check(w.option, nil))
		}
	}
	o.app.Prepare("options", func(ctx context.Context) error {
		o.notify(ctx)
		return nil
	})
	o.app.Go("options", func(ctx context.Context) {
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case <-o.changed:
				o.notify(ctx)
			}
		}
	})
	return nil
}

// serve is /config. A change is answered once the callbacks have had it.
func (o *Options) serve(c *gin.Context) (err error) {
	ctx := c.Request.Context()
	if err := o.app.awaitStart(ctx); err != nil {
		return err
	}
	switch c.Request.Method {
	case http.MethodGet:
		return httpapi.WriteJSON(c, http.StatusOK, o.All())
	case http.MethodDelete:
		err = o.Reset(ctx)
	default:
		var body []byte
		if body, err = httpapi.ReadObject(c); err == nil {
			err = o.setJSON(ctx, body)
		}
	}
	if err != nil {
		return withStatus(err)
	}
	o.notify(ctx)
	return httpapi.WriteJSON(c, http.StatusOK, o.All())
}
