package participant

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	// maxStatusElements keeps a status well under the 1 MiB that a stock broker takes.
	maxStatusElements = 1000
	deregisterTimeout = 2 * time.Second
)

func (p *Participant) isRegistered() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.registered
}

func (p *Participant) setRegistered() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.registered {
		p.registered = true
		p.statistics.State, p.statistics.Health = clamp.ParticipantPassive, clamp.Healthy
		p.log.WithField("participant", p.id.String()).Info("registered with the runtime")
		p.report.Raise()
	}
}

func (p *Participant) countExecution(began time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := &p.statistics
	took := time.Since(began)
	s.EventCount++
	s.LastEnterTime, s.LastExecutionTime = began.UnixMilli(), took.Milliseconds()
	s.AverageExecutionTime += (took.Seconds()*1000 - s.AverageExecutionTime) / float64(s.EventCount)
}

// registerAndReport registers until the runtime answers, and from then on sends the status.
func (p *Participant) registerAndReport(ctx context.Context) {
	backoff := retry.Backoff{Min: 500 * time.Millisecond, Max: 3 * time.Second}
	var failures retry.Streak
	record := func(err error) {
		if failures.Record(err) && ctx.Err() == nil {
			p.log.WithError(err).Warn("cannot report to the runtime; retrying")
		}
	}
	for ctx.Err() == nil {
		p.mu.Lock()
		registered := p.registered
		wait := p.interval
		p.mu.Unlock()
		if !registered {
			record(p.publish(ctx, p.from(clamp.NewMessage(clamp.Register))))
			wait = backoff.Next()
		}
		select {
		case <-ctx.Done():
		case <-p.report:
			record(p.sendStatus(ctx))
		case <-time.After(wait):
			if p.isRegistered() {
				record(p.sendStatus(ctx))
			}
		}
	}
}

func (p *Participant) publish(ctx context.Context, messages ...clamp.Message) error {
	records := make([]kafka.Record, len(messages))
	for i, m := range messages {
		value, err := m.Encode()
		if err != nil {
			return err
		}
		records[i] = kafka.Record{Topic: p.topic, Key: []byte(clamp.Key), Value: value}
	}
	return p.kafka.Publish(ctx, records...)
}

// sendStatus sends one message, or several if there is much to tell. The first has the statistics.
func (p *Participant) sendStatus(ctx context.Context) error {
	now := time.Now().UTC()
	p.mu.Lock()
	stats, asked := p.statistics, p.asked
	p.asked = false
	p.mu.Unlock()
	stats.Time, stats.UpTime = now, now.UnixMilli()-stats.LastStart

	var messages []clamp.Message
	part := func(i int) *clamp.Message {
		if i == len(messages) {
			m := p.from(clamp.NewMessage(clamp.Status))
			m.State, m.Health = stats.State, stats.Health
			messages = append(messages, m)
		}
		return &messages[i]
	}
	part(0).Statistics = &stats

	loops, err := p.loopInfo(ctx, now)
	if err != nil {
		return err
	}
	i, size := 0, 0
	for _, info := range loops {
		if size >= maxStatusElements {
			i++
			size = 0
		}
		m := part(i)
		m.Loops = append(m.Loops, info)
		size += len(info.Statistics.Elements.List)
	}
	if asked {
		all, err := p.store.definitions(ctx)
		if err != nil {
			return err
		}
		var own []clamp.Definition
		for _, d := range all {
			if d.For == p.kind {
				own = append(own, d.Definition)
			}
		}
		for i, portion := range clamp.SplitDefinitions(own, func(int) clamp.ID { return p.kind }) {
			part(i).Definitions = portion
		}
	}
	return p.publish(ctx, messages...)
}

// loopInfo gives each loop the state of its lowest element.
func (p *Participant) loopInfo(ctx context.Context, now time.Time) ([]clamp.LoopInfo, error) {
	loops := map[clamp.ID]clamp.LoopInfo{}
	err := p.store.each(ctx, func(r *record) {
		info, listed := loops[r.Loop]
		if !listed || level(r.State) < level(info.State) {
			info.Loop, info.Statistics.Loop, info.State = r.Loop, r.Loop, r.State
		}
		s := clamp.ElementStatistics{ID: r.ID, ParticipantID: p.id, Time: now, State: r.State}
		if !r.Started.IsZero() {
			s.UpTime = now.Sub(r.Started).Milliseconds()
		}
		info.Statistics.Elements.List = append(info.Statistics.Elements.List, s)
		loops[r.Loop] = info
	}, "")
	return slices.SortedFunc(maps.Values(loops), func(a, b clamp.LoopInfo) int { return a.Loop.Compare(b.Loop) }), err
}

// deregister does not fail the stop: the runtime also notices a participant that has gone silent.
func (p *Participant) deregister(ctx context.Context) error {
	if !p.isRegistered() {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, deregisterTimeout)
	defer cancel()
	err := p.store.outbox.Flush(ctx)
	if err == nil {
		err = p.publish(ctx, p.from(clamp.NewMessage(clamp.Deregister)))
	}
	if err != nil {
		p.log.WithError(err).Warn("cannot deregister; the runtime will notice that the participant is silent")
	}
	return nil
}
