// Package bus puts the simulated CU on NATS, and its answers to handovers on Kafka.
package bus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkad"
	"github.com/ricstack/ricstack/pkg/natsd"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/e2-sim/internal/cu"
)

// ErrDown means that there is no connection to NATS.
var ErrDown = errors.New("there is no connection to NATS")

const tick = 100 * time.Millisecond

// Settings describe the CU.
type Settings struct {
	URL   string        `env:"NATS_URL" help:"the NATS server on which to play a dRAX CU; unset means no CU"`
	Name  string        `env:"CU_NAME" help:"the CU's name, which starts its subjects"`
	Rate  int           `env:"UE_RATE" help:"UEs that arrive at the CU each second by themselves"`
	Stay  time.Duration `env:"UE_STAY" help:"how long those UEs stay; 0 is for ever"`
	Kafka kafka.Config
}

// Validate reports the first setting that cannot work.
func (s Settings) Validate() error {
	if _, err := drax.Subject(&drax.UEInfoUpdate{UE: drax.UE{CuCpName: s.Name}}); err != nil {
		return fmt.Errorf("CU_NAME: %w", err)
	}
	if s.Rate < 0 || s.Rate > 10_000 {
		return fmt.Errorf("UE_RATE: got %d, want 0 to 10000", s.Rate)
	}
	if s.Stay < 0 {
		return fmt.Errorf("UE_STAY: got %v, want 0 or more", s.Stay)
	}
	return nil
}

type bus struct {
	Settings
	d         *daemon.Daemon
	conn      *nats.Conn
	cu        *cu.CU
	dropped   func(reason string, n int)
	inbox     chan *nats.Msg // one for all subjects, which keeps an xApp's order across them
	subs      map[*nats.Subscription]*subjectState
	handovers chan *drax.Handover5G // nil without Kafka
}

type subjectState struct {
	empty func() drax.Message
	lost  int
}

// Connect adds the CU to the daemon. It returns nil if there is to be none.
func Connect(d *daemon.Daemon, s Settings) (_ *cu.CU, err error) {
	if s.URL == "" {
		return nil, nil
	}
	b := &bus{Settings: s, d: d, dropped: d.Drops("drax"), inbox: make(chan *nats.Msg, 1<<17), subs: map[*nats.Subscription]*subjectState{}}
	if b.conn, err = natsd.Connect(d, s.URL); err != nil {
		return nil, err
	}
	d.Use("NATS", b)
	b.cu = cu.New(s.Name, b.publish)
	us := drax.UE{CuCpName: s.Name}
	for _, empty := range []func() drax.Message{
		func() drax.Message { return &drax.UEAdmissionResponse{UE: us} },
		func() drax.Message { return &drax.UEContextRelease{UE: us} },
		func() drax.Message { return &drax.PDUAdmissionResponse{UE: us} },
		func() drax.Message { return &drax.PDUModificationResponse{UE: us} },
		func() drax.Message { return new(drax.Handover5G) },
		func() drax.Message { return new(drax.Handover4G) },
	} {
		subject, _ := drax.Subject(empty()) // Validate has checked the name
		sub, err := b.conn.ChanSubscribe(subject, b.inbox)
		if err != nil {
			return nil, fmt.Errorf("subscribe to %s: %w", subject, err)
		}
		b.subs[sub] = &subjectState{empty: empty}
	}
	if s.Kafka.Brokers != "" {
		client, err := kafkad.Open(d, s.Kafka)
		if err != nil {
			return nil, err
		}
		b.handovers = make(chan *drax.Handover5G, 4096)
		d.Go("handover responses", func(ctx context.Context) { b.acknowledge(ctx, client) })
	}
	d.Go("CU", b.run)
	return b.cu, nil
}

func (b *bus) Ping(ctx context.Context) error {
	if !b.conn.IsConnected() {
		return errors.Join(ErrDown, b.conn.LastError())
	}
	return natsd.Flush(ctx, b.conn, 5*time.Second)
}

func (b *bus) Close() error {
	b.conn.Close()
	return nil
}

func (b *bus) publish(m drax.Message) error {
	subject, err := drax.Subject(m)
	if err == nil {
		err = b.conn.Publish(subject, drax.Marshal(m, time.Now()))
	}
	if err != nil {
		b.dropped("not_published", 1)
		return fault.New(ErrDown, "cannot publish %s on NATS: %w", m.Topic(), err)
	}
	return nil
}

func (b *bus) run(ctx context.Context) {
	clock := stall.NewClock(ctx)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	arrivalsDue := 0.0 // keeps the fraction that one tick leaves
	for {
		select {
		case <-ctx.Done():
			return
		case m := <-b.inbox:
			b.take(m)
		case now := <-ticker.C:
			if time.Since(clock.LastStall()) > time.Second { // answers that came during a stall are read first
				b.cu.Sweep(now)
			}
			b.countLost()
			arrivalsDue += float64(b.Rate) * tick.Seconds()
			if arrivalsDue >= 1 {
				n := int(arrivalsDue)
				if _, err := b.cu.Arrive(n, b.Stay); errors.Is(err, cu.ErrFull) {
					b.dropped("cu_full", n)
				}
				arrivalsDue -= float64(n)
			}
		}
	}
}

func (b *bus) take(raw *nats.Msg) {
	m := b.subs[raw.Sub].empty()
	reason := "bad_message"
	err := drax.Unmarshal(raw.Data, m)
	if err == nil {
		reason = "unexpected"
		err = b.cu.Take(m)
	}
	if err != nil && !errors.Is(err, ErrDown) { // which has been counted
		b.dropped(reason, 1)
		b.d.Log.WithError(err).WithField("subject", raw.Subject).Debug("dropped a message")
		return
	}
	if handover, ok := m.(*drax.Handover5G); ok && b.handovers != nil {
		select {
		case b.handovers <- handover:
		default:
			b.dropped("queue_full", 1)
		}
	}
}

func (b *bus) countLost() {
	for sub, t := range b.subs {
		if n, err := sub.Dropped(); err == nil && n > t.lost {
			b.dropped("queue_full", n-t.lost)
			t.lost = n
		}
	}
}

func (b *bus) acknowledge(ctx context.Context, client *kafka.Client) {
	for {
		select {
		case <-ctx.Done():
			return
		case h := <-b.handovers:
			r := drax.HandoverResponse{RequestorID: h.RequestorID, InstanceID: h.InstanceID}
			r.Control.RequestorID, r.Control.InstanceID, r.Control.ActionID = h.RequestorID, h.InstanceID, h.ActionID
			r.Control.Timestamp = json.RawMessage(strconv.FormatInt(time.Now().UnixMilli(), 10))
			value, err := jsondoc.Encode(r)
			if err == nil {
				err = client.Publish(ctx, kafka.Record{Topic: drax.HandoverResponseTopic, Key: []byte(b.Name), Value: value})
			}
			if err != nil {
				b.dropped("not_published", 1)
				b.d.Log.WithError(err).Warn("cannot acknowledge a handover")
			}
		}
	}
}
