package sender

import (
	"errors"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

const (
	// batchBytes bounds one publish, and so what may be sent twice after a failure.
	batchBytes = 4 << 20
	// A record past safeBytes goes alone, so that a broker which refuses it costs the others nothing.
	// A stock Apache Kafka takes just over 1 MB.
	safeBytes = 900 << 10
)

// A queue is what waits for one topic. The sender's mutex guards it.
type queue struct {
	to       pm.Delivery
	messages []produce.Message
	bytes    int
	failing  bool // the last attempt failed
}

// run ends when the queue is empty.
func (s *Sender) run(q *queue) {
	log := s.opts.Log.WithField("topic", q.to.Topic).WithField("brokers", q.to.Brokers)
	pause := retry.Backoff{Min: 100 * time.Millisecond, Max: 5 * time.Second}
	var failures retry.Streak
	singly := 0 // how many messages have yet to go alone, because one of them is too large
	for s.ctx.Err() == nil {
		batch := s.next(q, singly > 0)
		if len(batch) == 0 {
			return
		}
		if !batch[0].Wanted() {
			s.settle(q, batch[:1], produce.Unwanted, nil)
			continue
		}
		if unwanted := slices.IndexFunc(batch[1:], func(m produce.Message) bool { return !m.Wanted() }); unwanted >= 0 {
			batch = batch[:1+unwanted]
		}

		own, err := s.publish(q.to.Brokers, batch)
		tooLarge := errors.Is(err, kafka.ErrTooLarge)
		s.setFailing(q, err != nil && !tooLarge)
		switch {
		case err == nil:
			s.settle(q, batch, produce.Delivered, nil)
			singly = max(0, singly-1)
			failures.Record(nil)
			pause.Reset()
		case tooLarge && len(batch) > 1:
			singly = len(batch)
		case tooLarge:
			log.WithError(err).Warn("the job's topic refuses a report, which goes to the dead letters; raise its max.message.bytes, or set ZIP_OUTPUT")
			s.settle(q, batch, produce.TooLarge, err)
			singly = max(0, singly-1)
		case s.ctx.Err() == nil:
			if failures.Record(err) {
				log.WithError(err).Warn("cannot publish to the job's topic; retrying, and keeping its reports")
			}
			// While our own cluster is down no input comes either, so nothing need be given up.
			if !own || !errors.Is(err, kafka.ErrUnavailable) {
				s.settle(q, s.timedOut(q), produce.Undeliverable, err)
			}
			pause.Wait(s.ctx, nil)
		}
	}
}

// next returns the front of the queue, and removes a queue that is empty.
func (s *Sender) next(q *queue, single bool) []produce.Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(q.messages) == 0 {
		delete(s.queues, q.to)
		return nil
	}
	n, size := 1, len(q.messages[0].Value)
	alone := single || size > safeBytes
	for !alone && n < len(q.messages) && size < batchBytes && len(q.messages[n].Value) <= safeBytes {
		size += len(q.messages[n].Value)
		n++
	}
	return q.messages[:n:n] // only run changes this part
}

func (s *Sender) publish(brokers string, batch []produce.Message) (own bool, _ error) {
	client, release, err := s.borrow(brokers)
	if err != nil {
		return false, err
	}
	defer release()
	records := make([]kafka.Record, len(batch))
	for i, m := range batch {
		records[i] = toRecord(m)
	}
	return client == s.opts.Own, client.Publish(s.ctx, records...)
}

func (s *Sender) setFailing(q *queue, failing bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	q.failing = failing
}

// timedOut returns the reports at the front of the queue that have waited for longer than the timeout.
func (s *Sender) timedOut(q *queue) []produce.Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := 0
	for _, m := range q.messages {
		if s.opts.Timeout <= 0 || m.Announced.IsZero() || time.Since(m.Announced) <= s.opts.Timeout {
			break
		}
		n++
	}
	return q.messages[:n:n]
}

// settle takes messages off the front of the queue.
func (s *Sender) settle(q *queue, front []produce.Message, outcome produce.Outcome, cause error) {
	for _, m := range front {
		m.Settled(outcome, cause)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range front {
		q.bytes -= len(m.Value)
	}
	clear(q.messages[:len(front)])
	q.messages = q.messages[len(front):]
}
