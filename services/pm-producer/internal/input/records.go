package input

import (
	"context"

	"github.com/ricstack/ricstack/pkg/deadletter"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

// newFanout reads every topic, so a report is parsed once even for several types.
func (in *Input) newFanout(topics []string) *kafka.Fanout[*produce.Job] {
	return kafka.NewFanout(in.opts.Client, kafka.FanoutOptions[*produce.Job]{
		Topics:      in.opts.DeadLetters.Beside(topics...),
		Group:       in.opts.Group,
		MaxBatch:    maxBatch,
		Prepare:     in.refreshJobs,
		Subscribers: in.jobsOf,
		Observe:     in.countUnwanted,
		Deliver:     in.deliver,
		Expired:     in.countExpired,
		Drain:       in.opts.Drain,
	})
}

// refreshJobs waits until ICS has listed the jobs, since before that a report would reach none of them.
func (in *Input) refreshJobs(ctx context.Context) error {
	if err := in.opts.Registry.Wait(ctx); err != nil {
		return err
	}
	in.opts.Registry.Refresh(ctx)
	return nil
}

func (in *Input) jobsOf(topic string) []*produce.Job {
	if in.opts.DeadLetters.Is(topic) {
		return in.opts.Producer.Jobs()
	}
	return in.opts.Producer.JobsOf(topic)
}

func (in *Input) countUnwanted(records []kafka.Record, jobs int) {
	if jobs == 0 && !in.opts.DeadLetters.Is(records[0].Topic) {
		in.opts.Dropped(produce.ReasonNoJob, len(records))
	}
}

func (in *Input) countExpired(_ *produce.Job, topic string, records int64) {
	if !in.opts.DeadLetters.Is(topic) {
		in.opts.Dropped(produce.ReasonExpired, int(records))
	}
}

func (in *Input) deliver(ctx context.Context, records []kafka.Record, offered []kafka.Share[*produce.Job]) {
	events := make([]produce.Event, len(records))
	for i, r := range records {
		events[i] = in.toEvent(r)
	}
	shares := make([]produce.Share, len(offered))
	for i, s := range offered {
		shares[i] = produce.Share{Job: s.Subscriber, First: s.First, Done: s.Done, Decline: s.Decline}
	}
	in.opts.Producer.Distribute(ctx, events, shares)
}

func (in *Input) toEvent(r kafka.Record) produce.Event {
	if !in.opts.DeadLetters.Is(r.Topic) {
		return produce.Event{Topic: r.Topic, Partition: r.Partition, Offset: r.Offset, Key: r.Key, Value: r.Value, Time: r.Time}
	}
	letter, ok := deadletter.Replayed(r)
	if !ok {
		return produce.Event{IsReplay: true}
	}
	return produce.Event{
		Topic: letter.Event.Topic, Partition: letter.Event.Partition, Offset: letter.Event.Offset,
		Key: letter.Key, Value: letter.Content(), Time: r.Time, IsReplay: true, ReplayFor: letter.Job,
	}
}

// DeadLetter returns what puts a refusal on a topic. The letter has the input record, from which a replay
// filters the report again.
func DeadLetter(topic *deadletter.Topic) func(context.Context, produce.Refusal) error {
	return func(ctx context.Context, r produce.Refusal) error {
		letter := deadletter.JobLetter{
			Reason: string(r.Reason), Error: r.Cause.Error(), Job: r.JobID, Type: r.TypeID, Key: r.Event.Key,
			Event: deadletter.Place{Topic: r.Event.Topic, Partition: r.Event.Partition, Offset: r.Event.Offset},
		}
		letter.SetContent(r.Event.Value)
		return topic.Put(ctx, letter)
	}
}
