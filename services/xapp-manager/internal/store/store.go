// Package store keeps the manager's state in the SDL namespace "xapp-manager". It implements
// registry.Store. Each value is one of the JSON records below, under a key that starts with its kind:
//
//	instance:"XAPP":"NAME"   process:ID   termination:ADDR   departure:NODE   subscribers:ID   webhook:ID
//
// It also implements callback.Store. The body of each pending post is under notification:WEBHOOK:VERSION.
package store

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/descriptors"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

type instance struct {
	XApp        string    `json:"xapp"`
	Name        string    `json:"name"`
	Version     string    `json:"version"`
	HTTP        string    `json:"http"`
	RMR         string    `json:"rmr"`
	Descriptor  string    `json:"descriptor"`
	Registered  time.Time `json:"registered"`
	Liveness    bool      `json:"serves_liveness"`
	FailedSince time.Time `json:"failed_since,omitzero"`
	Failure     string    `json:"failure,omitempty"`
}

type process struct {
	Addr      string    `json:"addr"`
	Control   string    `json:"control"`
	ControlIP string    `json:"control_ip"`
	Since     time.Time `json:"since"`
	Unasked   bool      `json:"-"` // such processes follow from the instances
}

type termination struct {
	Addr  string   `json:"addr"`
	Nodes []string `json:"nodes"`
}

type departure struct {
	Node string    `json:"node"`
	At   time.Time `json:"at"`
}

type subscribers struct {
	ID        int32    `json:"id"`
	Endpoints []string `json:"endpoints"`
}

type webhook struct {
	ID           string         `json:"id"`
	URL          string         `json:"url"`
	Event        registry.Event `json:"event"`
	MaxRetries   int            `json:"max_retries"`
	RetrySeconds int            `json:"retry_seconds"`
}

// Options say what becomes of notifications.
type Options struct {
	// Body encodes one for its webhook.
	Body func(registry.Notification) []byte
	// Queued is called when new ones have been stored.
	Queued func()
	// Dropped counts those that are removed unsent, as "queue_full" or "webhook_deleted".
	Dropped func(reason string, n int)
}

// A Store is safe for concurrent use.
type Store struct {
	ns   sdl.Namespace
	opts Options

	mu sync.Mutex // held across each change to the stored notifications
	// queues has the keys of each webhook's stored notifications, oldest first. It saves a scan for each post.
	queues map[string][]string
}

// New returns the store in the client's SDL.
func New(client *sdl.Client, opts Options) *Store {
	return &Store{ns: client.Namespace("xapp-manager"), opts: opts}
}

func (s *Store) Save(ctx context.Context, old, next *registry.State, notifications []registry.Notification) error {
	var b sdl.Batch
	addChanges(&b, old.Instances, next.Instances, func(in *registry.Instance) (string, any) {
		return fmt.Sprintf("instance:%q:%q", in.XApp, in.Name),
			instance{in.XApp, in.Name, in.Version, in.HTTP, in.RMR, string(in.Descriptor.JSON), in.Registered, in.ServesLiveness, in.FailedSince, in.Failure}
	})
	addChanges(&b, old.Processes, next.Processes, func(p *registry.Process) (string, any) { return "process:" + p.ID(), process(*p) })
	addChanges(&b, old.Terminations, next.Terminations, func(t *registry.Termination) (string, any) { return "termination:" + t.Addr, termination(*t) })
	addChanges(&b, old.Departures, next.Departures, func(d *registry.Departure) (string, any) { return "departure:" + d.Node, departure(*d) })
	addChanges(&b, old.Subscribers, next.Subscribers, func(s *registry.Subscribers) (string, any) { return fmt.Sprint("subscribers:", s.ID), subscribers(*s) })
	addChanges(&b, old.Webhooks, next.Webhooks, func(w *registry.Webhook) (string, any) { return "webhook:" + w.ID, webhook(*w) })
	return s.applyWithNotifications(ctx, &b, next, notifications)
}

func addChanges[K comparable, V any](b *sdl.Batch, old, next map[K]*V, encode func(*V) (key string, record any)) {
	for k, v := range old {
		if next[k] == nil {
			key, _ := encode(v)
			b.Remove(key)
		}
	}
	for k, v := range next {
		if old[k] != v {
			key, record := encode(v)
			value, _ := json.Marshal(record) // the records hold nothing that JSON cannot
			b.Set(key, value)
		}
	}
}

func (s *Store) Load(ctx context.Context) (*registry.State, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	values, err := s.ns.Find(ctx, "*")
	if err != nil {
		return nil, err
	}
	state := registry.NewState()
	for key, value := range values {
		if err := restore(state, key, value); err != nil {
			return nil, fmt.Errorf("the stored record %s: %w", key, err)
		}
	}
	s.queues = findQueues(values)
	return state, nil
}

func restore(s *registry.State, key string, value []byte) error {
	switch kind, _, _ := strings.Cut(key, ":"); kind {
	case "instance":
		r, err := decode[instance](value)
		if err != nil {
			return err
		}
		d, err := descriptors.Parse([]byte(r.Descriptor))
		key := registry.Key{XApp: r.XApp, Name: r.Name}
		s.Instances[key] = &registry.Instance{
			Key: key, Version: r.Version, HTTP: r.HTTP, RMR: r.RMR, Descriptor: d,
			Registered: r.Registered, ServesLiveness: r.Liveness, FailedSince: r.FailedSince, Failure: r.Failure,
		}
		return err
	case "process":
		r, err := decode[process](value)
		s.Processes[registry.Process(r).ID()] = new(registry.Process(r))
		return err
	case "termination":
		r, err := decode[termination](value)
		s.Terminations[r.Addr] = new(registry.Termination(r))
		return err
	case "departure":
		r, err := decode[departure](value)
		s.Departures[r.Node] = new(registry.Departure(r))
		return err
	case "subscribers":
		r, err := decode[subscribers](value)
		s.Subscribers[r.ID] = new(registry.Subscribers(r))
		return err
	case "webhook":
		r, err := decode[webhook](value)
		s.Webhooks[r.ID] = new(registry.Webhook(r))
		return err
	}
	return nil // a notification, or a later release's record
}

func decode[T any](value []byte) (record T, err error) {
	err = json.Unmarshal(value, &record)
	return record, err
}
