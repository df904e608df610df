// Package input makes the configured types work: it offers them in ICS, orders their input there, and
// feeds their topics to the producer.
package input

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/deadletter"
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

// maxBatch is small, since the jobs are brought up to date before each batch.
const maxBatch = 64

// Options are an input's parts.
type Options struct {
	Client      *kafka.Client
	Group       string
	Registry    *ics.Producer
	Producer    *produce.Producer
	DeadLetters *deadletter.Topic
	// Drain waits at a stop for the reports that are being sent.
	Drain   func(context.Context)
	Log     logrus.FieldLogger
	Dropped func(reason string, n int)
}

// An Input is safe for concurrent use.
type Input struct {
	opts    Options
	changed wake.Signal

	mu     sync.Mutex
	types  []appconfig.Type            // nil until they are set
	fanout *kafka.Fanout[*produce.Job] // for them; nil if there are none
}

// New returns an input without types.
func New(opts Options) *Input { return &Input{opts: opts, changed: wake.New()} }

// SetTypes has Run put a configuration in force.
func (in *Input) SetTypes(types []appconfig.Type) error {
	var topics []string
	for _, t := range types {
		if in.opts.DeadLetters.Is(t.Topic) {
			return fmt.Errorf("type %s: %s is the dead-letter topic (DEAD_LETTER_TOPIC)", t.ID, t.Topic)
		}
		topics = append(topics, t.Topic)
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	if reflect.DeepEqual(types, in.types) {
		return nil
	}
	in.types = types
	in.fanout = nil
	if len(types) > 0 {
		in.fanout = in.newFanout(topics)
	}
	in.changed.Raise()
	return nil
}

// Ready returns nil once no report that is announced from now on will be missed.
func (in *Input) Ready(ctx context.Context) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	switch {
	case in.types == nil:
		return errors.New("no configuration yet")
	case in.fanout == nil:
		return nil
	}
	return in.fanout.Ready(ctx)
}

// Run works until ctx ends.
func (in *Input) Run(ctx context.Context) {
	for ctx.Err() == nil {
		in.mu.Lock()
		types, fanout := in.types, in.fanout
		select {
		case <-in.changed:
		default:
		}
		in.mu.Unlock()

		var workers sync.WaitGroup
		current, cancel := context.WithCancel(ctx)
		if types != nil {
			// The jobs of a type that has gone stop only now, when their positions have been committed.
			in.offer(types, fanout)
		}
		if fanout != nil {
			workers.Go(func() { fanout.Run(current) })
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

func (in *Input) offer(types []appconfig.Type, fanout *kafka.Fanout[*produce.Job]) {
	topics := map[string]string{}
	var offers []ics.Type
	for _, t := range types {
		topics[t.ID] = t.Topic
		offers = append(offers, ics.Type{ID: t.ID, Schema: []byte(pm.JobSchema)})
	}
	var positions produce.Positions
	if fanout != nil {
		positions = fanout
	}
	in.opts.Producer.SetInput(topics, positions)
	in.opts.Registry.SetTypes(offers)
}

// order keeps a type's input job in ICS until ctx ends.
func (in *Input) order(ctx context.Context, t appconfig.Type) {
	client, id := in.opts.Registry.Client(), t.ID+orderSuffix
	pause := retry.Backoff{Min: 250 * time.Millisecond, Max: 10 * time.Second}
	var failures retry.Streak
	placed := false
	for ctx.Err() == nil {
		if placed {
			_, err := client.JobStatus(ctx, id)
			placed = httpcall.Status(err) != http.StatusNotFound
		}
		if !placed {
			err := client.PutJob(ctx, id, ics.Order{TypeID: t.InputJobType, Owner: orderOwner, Definition: t.InputJobDefinition})
			if failures.Record(err) && ctx.Err() == nil {
				in.opts.Log.WithError(err).WithField("job", id).Warn("cannot order the type's input in ICS; retrying")
			}
			placed = err == nil
		}
		pause.Wait(ctx, nil)
	}
}
