// Package participant is the participant's side of the CLAMP protocol. It registers, keeps the
// definitions and the elements' states across crashes, obeys start phases, acknowledges and reports.
// What is left to write is a [Handler], which does an element's work. Start with [Attach].
package participant

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/pkg/workqueue"
)

// A Handler does the work of elements.
type Handler interface {
	// Change moves an element one step, from e.From to e.To, along UNINITIALISED, PASSIVE, RUNNING.
	// An error's text goes to the runtime; the element then stays where it was until the order is
	// repeated. Calls for one element never overlap, and calls for different ones do.
	//
	// A step that a crash cut short is called again: see [Element.Once]. A step up that failed or
	// was called off is followed by the step down, which must cope with work that is half done.
	Change(ctx context.Context, e *Element) error
}

// HandlerFunc makes a function a [Handler].
type HandlerFunc func(context.Context, *Element) error

// Change calls f.
func (f HandlerFunc) Change(ctx context.Context, e *Element) error { return f(ctx, e) }

// Settings are those that every participant has, tagged for package settings.
type Settings struct {
	File     string `env:"CONFIG_FILE" help:"YAML or JSON file with the settings under \"participant\", reloaded when it changes"`
	Topic    string `env:"CLAMP_TOPIC" help:"the topic shared with the runtime; unset means POLICY-CLRUNTIME-PARTICIPANT"`
	Kafka    kafka.Config
	Database sqldb.Settings
}

// Options describe one kind of participant.
type Options struct {
	// ID and Type hold unless the configuration file has others.
	ID, Type clamp.ID
	Handler  Handler
	// Configure, if set, gets the configuration at the start, even without a file, and at each change.
	// It should change nothing if it or the configuration's Err fails.
	Configure func(*clamp.Config) error
}

// A Participant is safe for concurrent use.
type Participant struct {
	id, kind clamp.ID
	handler  Handler
	store    store
	kafka    *kafka.Client
	topic    string
	log      logrus.FieldLogger
	dropped  func(reason string, n int)
	queue    *workqueue.Queue[key]
	active   activeSteps
	report   wake.Signal // asks for a status now

	mu         sync.Mutex
	registered bool
	asked      bool // the next status answers a request, and so has the definitions
	interval   time.Duration
	statistics clamp.ParticipantStatistics
}

const parameters = "participant.intermediaryParameters."

// Attach makes a daemon a participant. Call it during Setup. Only one process at a time may have a
// given participant id.
func Attach(d *daemon.Daemon, s Settings, opts Options) (*Participant, error) {
	p := &Participant{handler: opts.Handler, topic: s.Topic, log: d.Log, dropped: d.Drops("participant"), report: wake.New()}
	if p.topic == "" {
		p.topic = clamp.Topic
	}
	if err := kafka.CheckTopic(p.topic); err != nil {
		return nil, fmt.Errorf("CLAMP_TOPIC: %w", err)
	}
	if err := p.watchConfig(d, s.File, opts); err != nil {
		return nil, err
	}
	p.statistics = clamp.ParticipantStatistics{ParticipantID: p.id, State: clamp.ParticipantUnknown, Health: clamp.HealthUnknown, LastStart: time.Now().UnixMilli()}

	// The folder lets participants of different kinds share a DATA_DIR.
	db, err := sqldb.Open(s.Database, filepath.Join(d.DataDir, d.Name), schema)
	if err != nil {
		return nil, err
	}
	d.Use("database", db)
	d.Prepare("database", db.Migrate)
	if p.kafka, err = kafkad.Open(d, s.Kafka); err != nil {
		return nil, err
	}
	p.store = store{db: db, owner: p.id.String(), outbox: outbox.New(outbox.Options{
		DB: db, Table: "clamp_participant_outbox", Owner: p.id.String(),
		Kafka: p.kafka, Topic: p.topic, Key: clamp.Key, Log: d.Log, Dropped: p.dropped,
	})}
	p.active.steps = map[key]*activeStep{}
	p.queue = workqueue.New(workqueue.Options[key]{Work: p.work, Workers: maxWorkers})

	consumer := kafkad.Consume(d, p.kafka, kafka.Subscription{Topics: []string{p.topic}, Group: p.topic + "." + p.id.String()}, p.consume)
	d.Go("outbox", p.store.outbox.Run)
	d.Go("elements", p.runElements)
	d.Go("status", func(ctx context.Context) {
		if consumer.WaitReady(ctx) == nil {
			p.registerAndReport(ctx)
		}
	})
	d.Go("old orders", p.pruneOrders)
	d.Defer("deregister", p.deregister)
	d.Gauge("clamp_participant_registered", "1 once the runtime has acknowledged the participant.", func() float64 {
		if p.isRegistered() {
			return 1
		}
		return 0
	})
	return p, nil
}

// watchConfig reads the file once before it watches it, since the id names the consumer group.
func (p *Participant) watchConfig(d *daemon.Daemon, path string, opts Options) error {
	apply := func(_ context.Context, text []byte) error {
		c := clamp.ParseConfig(text)
		id, kind := c.ID(parameters+"participantId", opts.ID), c.ID(parameters+"participantType", opts.Type)
		interval := c.Millis(parameters+"reportingTimeIntervalMs", 20*time.Second)
		switch {
		case c.Err() != nil:
			return c.Err()
		case p.id.IsZero():
			p.id, p.kind = id, kind
		case id != p.id || kind != p.kind:
			return errors.New("a new participantId or participantType takes a restart")
		}
		if opts.Configure != nil {
			if err := opts.Configure(c); err != nil {
				return err
			}
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.registered && interval != p.interval {
			p.report.Raise()
		}
		p.interval = interval
		return nil
	}
	var text []byte
	var err error
	if path != "" {
		text, err = textfile.Read(path)
	}
	if err == nil {
		err = apply(context.Background(), text)
	}
	if err != nil {
		return fmt.Errorf("CONFIG_FILE %s: %w", path, err)
	}
	d.WatchConfig(path, apply)
	return nil
}

// Describe returns the participant as it reports itself.
func (p *Participant) Describe() clamp.Participant {
	p.mu.Lock()
	defer p.mu.Unlock()
	return clamp.Participant{Name: p.id.Name, Version: p.id.Version, Definition: p.id, Type: p.kind, State: p.statistics.State, Health: p.statistics.Health}
}

// SetStatus changes what the participant reports of itself, and reports it now.
func (p *Participant) SetStatus(state clamp.ParticipantState, health clamp.Health) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.statistics.State, p.statistics.Health = state, health
	p.report.Raise()
}

// Elements returns the elements that the participant has in a loop, by their id.
func (p *Participant) Elements(ctx context.Context, loop clamp.ID) (map[string]clamp.Element, error) {
	elements := map[string]clamp.Element{}
	if loop.Check() != nil {
		return elements, nil
	}
	err := p.store.each(ctx, func(r *record) { elements[r.ID] = r.view() }, ` AND instance = $2`, loop.String())
	return elements, err
}

// ErrUnknownElement is returned for an element that the participant does not have.
var ErrUnknownElement = errors.New("participant: no such element")

// SetElement records that an element has come to a state by itself, and tells the runtime. The
// handler is not called. An empty ordered state leaves that as it is.
func (p *Participant) SetElement(ctx context.Context, id string, state, ordered clamp.State) (element clamp.Element, err error) {
	var keys []key
	if sqldb.CheckKey(id) == nil {
		if err := p.store.each(ctx, func(r *record) { keys = append(keys, r.key()) }, ` AND id = $2`, id); err != nil {
			return element, err
		}
	}
	err = p.store.write(ctx, func(tx storeTx) error {
		for _, k := range keys {
			r, err := tx.element(k)
			if err != nil {
				return err
			}
			if r == nil {
				continue
			}
			r.force(state, ordered)
			element = r.view()
			if err := tx.put(r); err != nil {
				return err
			}
			if err := tx.send(p.ack(r)); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && element.ID == "" {
		err = ErrUnknownElement
	}
	return element, err
}
