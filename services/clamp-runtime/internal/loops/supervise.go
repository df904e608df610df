package loops

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

// outageThreshold is how long catching up may take before it counts as an outage of Kafka.
const outageThreshold = 2 * time.Second

// A Wait is one for a participant's message. It is zero when there is none.
type Wait struct {
	Since   time.Time `json:"since"`
	Retries int       `json:"retries"`
}

func (w Wait) again() Wait { return Wait{time.Now(), w.Retries + 1} }

// Supervise repeats what has not been answered, at every heartbeat until ctx ends. catchUp must return once
// every message that is on the topic has gone through [Runtime.Receive], on any replica.
func (r *Runtime) Supervise(ctx context.Context, catchUp func(context.Context) error) {
	s := supervisor{log: r.log, clock: stall.NewClock(ctx), listeningSince: time.Now()}
	var failures retry.Streak
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.retimed:
			continue
		case <-time.After(r.timing.Load().Heartbeat):
		}
		s.timing = *r.timing.Load()
		s.heardUntil = time.Now()
		err := catchUp(ctx)
		wasCutOff := s.clock.Since(s.heardUntil) > outageThreshold
		if err == nil {
			err = r.store.Write(ctx, s.check)
		}
		if err != nil || wasCutOff {
			s.listeningSince = time.Now()
		}
		if failures.Record(err) && ctx.Err() == nil {
			r.log.WithError(err).Warn("cannot supervise; no participant or order times out until that works again")
		}
	}
}

// A supervisor counts as a participant's silence only the time in which the runtime could have heard it.
type supervisor struct {
	log    logrus.FieldLogger
	timing Timing
	clock  *stall.Clock
	// listeningSince is the process's start, or the end of the last outage of Kafka or of the database.
	listeningSince time.Time
	// heardUntil is the time up to which all messages have been applied.
	heardUntil time.Time
}

func (s *supervisor) isOver(w Wait, limit time.Duration) bool {
	if w.Since.IsZero() {
		return false
	}
	start := w.Since
	if start.Before(s.listeningSince) {
		start = s.listeningSince
	}
	return s.clock.Since(start)-s.clock.Since(s.heardUntil) >= limit
}

func (s *supervisor) check(tx Tx) error {
	participants, err := tx.Participants().List(clamp.ID{})
	if err != nil {
		return err
	}
	for _, p := range participants {
		before := *p
		if err := s.checkSilence(tx, p); err != nil {
			return err
		}
		if err := s.checkPriming(tx, p); err != nil {
			return err
		}
		if *p == before {
			continue
		}
		if err := tx.Participants().Put(p.ID, p); err != nil {
			return err
		}
	}

	instances, err := tx.Instances().List(clamp.ID{})
	if err != nil {
		return err
	}
	out := newSender(tx)
	for _, in := range instances {
		if !s.isOver(in.Wait, s.timing.StatusWait) {
			continue
		}
		if err := s.repeatOrder(out, in); err != nil {
			return err
		}
		if err := tx.Instances().Put(in.ID, in); err != nil {
			return err
		}
	}
	return nil
}

func (s *supervisor) checkSilence(tx Tx, p *Participant) error {
	if !s.isOver(p.Silence, s.timing.StatusWait) {
		return nil
	}
	log := s.log.WithField("participant", p.ID.String())
	if p.Silence.Retries >= max(s.timing.Retries, 1) {
		log.Warn("the participant has not answered the requests for its status; it is OFF_LINE until it reports")
		p.Health = clamp.OffLine
		p.Silence = Wait{}
		return nil
	}
	if p.Silence.Retries == 0 {
		log.Warnf("the participant has sent no status for %v; it is NOT_HEALTHY, and is being asked for one", s.timing.StatusWait)
	}
	p.Health = clamp.NotHealthy
	p.Silence = p.Silence.again()
	m := clamp.NewMessage(clamp.StatusRequest)
	m.ParticipantID, m.ParticipantType = p.ID, p.Type
	return tx.Send(m)
}

func (s *supervisor) checkPriming(tx Tx, p *Participant) error {
	if !s.isOver(p.Priming, s.timing.PrimingWait) {
		return nil
	}
	if p.Priming.Retries < s.timing.Retries && p.State != clamp.ParticipantTerminated {
		return prime(tx, p, p.Priming.again())
	}
	p.Priming = Wait{}
	s.log.WithField("participant", p.ID.String()).Warn("the participant has not acknowledged the element definitions; it gets them again when it registers")
	return nil
}

// repeatOrder gives up once the repeats are used up.
func (s *supervisor) repeatOrder(out *sender, in *Instance) error {
	if in.Wait.Retries < s.timing.Retries {
		in.Wait = in.Wait.again()
		return out.sendOrder(in, true)
	}
	in.Failure = fmt.Sprintf("not %s after %d repeats of the order; waiting for the elements %s", in.Progress.To, in.Wait.Retries, strings.Join(in.pending(), ", "))
	in.Wait = Wait{}
	s.log.WithField("instance", in.ID.String()).Warn("the instance is " + in.Failure)
	return nil
}
