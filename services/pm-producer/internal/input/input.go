// Package input makes the configured types work: it offers them in ICS, orders their input there, and
// feeds their topics to the producer.
package input

import (
	"context"
	"errors"
	"net/http"
	"reflect"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/pm-producer/internal/appconfig"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

// The original's names for the job that orders a type's input.
const (
	orderSuffix = "_5b3f4db6-3d9e-11ed-b878-0242ac120002"
	orderOwner  = "pmproducer"
)

// Options are an input's parts.
type Options struct {
	Client   *kafka.Client
	Group    string
	Registry *ics.Producer
	Producer *produce.Producer
	Log      logrus.FieldLogger
}

// An Input is safe for concurrent use.
type Input struct {
	opts    Options
	changed wake.Signal

	mu       sync.Mutex
	types    []appconfig.Type // nil until they are set
	consumer *kafka.Consumer  // for them; nil if there are none
}

// New returns an input without types.
func New(opts Options) *Input { return &Input{opts: opts, changed: wake.New()} }

// SetTypes puts a configuration in force.
func (in *Input) SetTypes(types []appconfig.Type) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if reflect.DeepEqual(types, in.types) {
		return
	}
	// One consumer reads every topic, so a report is parsed once even for several types. A batch is
	// small, since the jobs are brought up to date before each.
	sub := kafka.Subscription{Group: in.opts.Group, MaxBatch: 64}
	topics := map[string]string{}
	var offers []ics.Type
	for _, t := range types {
		topics[t.ID], sub.Topics = t.Topic, append(sub.Topics, t.Topic)
		offers = append(offers, ics.Type{ID: t.ID, Schema: []byte(pm.JobSchema)})
	}
	in.opts.Producer.SetTopics(topics)
	in.opts.Registry.SetTypes(offers)
	in.types, in.consumer = types, nil
	if len(types) > 0 {
		in.consumer = in.opts.Client.Consumer(sub)
	}
	in.changed.Raise()
}

// Ready returns nil once no report that is announced from now on will be missed.
func (in *Input) Ready(ctx context.Context) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	switch {
	case in.types == nil:
		return errors.New("no configuration yet")
	case in.consumer == nil:
		return nil
	}
	return in.consumer.Ready(ctx)
}

// Run works until ctx ends.
func (in *Input) Run(ctx context.Context) {
	for ctx.Err() == nil {
		in.mu.Lock()
		types, consumer := in.types, in.consumer
		select {
		case <-in.changed:
		default:
		}
		in.mu.Unlock()

		var workers sync.WaitGroup
		current, cancel := context.WithCancel(ctx)
		if consumer != nil {
			workers.Go(func() { consumer.Overlap(current, in.begin) })
		}
		for _, t := range types {
			if t.InputJobType != "" {
				workers.Go(func() { in.order(current, t) })
			}
		}
		select {
		case <-in.changed:
		case <-ctx.Done():
		}
		cancel()
		workers.Wait()
	}
}

func (in *Input) begin(ctx context.Context, tasks []kafka.Task) {
	// Until ICS has told us the jobs, a report would reach none of them.
	if in.opts.Registry.Wait(ctx) != nil {
		return
	}
	in.opts.Registry.Refresh(ctx)
	events := make([]produce.Event, len(tasks))
	for i, t := range tasks {
		events[i] = produce.Event{Topic: t.Topic, Key: t.Key, Value: t.Value, Done: t.Done}
	}
	in.opts.Producer.Distribute(ctx, events)
}

// order keeps a type's input job in ICS until ctx ends.
func (in *Input) order(ctx context.Context, t appconfig.Type) {
	client, id := in.opts.Registry.Client(), t.ID+orderSuffix
	placed, logged := false, false
	for pause := (retry.Backoff{Min: 250 * time.Millisecond, Max: 10 * time.Second}); ctx.Err() == nil; pause.Wait(ctx, nil) {
		if placed {
			if _, err := client.JobStatus(ctx, id); httpcall.Status(err) != http.StatusNotFound {
				continue
			}
		}
		err := client.PutJob(ctx, id, ics.Order{TypeID: t.InputJobType, Owner: orderOwner, Definition: t.InputJobDefinition})
		if err != nil && !logged && ctx.Err() == nil {
			in.opts.Log.WithError(err).WithField("job", id).Warn("cannot order the type's input yet")
		}
		placed, logged = err == nil, err != nil
	}
}
