package loops

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
)

// Supervise repeats what has not been answered, at every heartbeat until ctx ends.
func (r *Runtime) Supervise(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.retimed:
			continue
		case <-time.After(r.timing.Load().Heartbeat):
		}
		err := r.store.Write(ctx, func(tx Tx) error {
			t := *r.timing.Load()
			if err := r.superviseParticipants(tx, t); err != nil {
				return err
			}
			return r.superviseLoops(tx, t)
		})
		if err != nil && ctx.Err() == nil {
			r.log.WithError(err).Warn("supervision failed")
		}
	}
}

func (r *Runtime) superviseParticipants(tx Tx, t Timing) error {
	all, err := tx.Participants().List(clamp.ID{})
	if err != nil {
		return err
	}
	for _, p := range all {
		before, log := *p, r.log.WithField("participant", p.ID.String())
		switch {
		case !p.Silence.over(t.StatusWait):
		case p.Silence.Retries < max(t.Retries, 1):
			m := clamp.NewMessage(clamp.StatusRequest)
			m.ParticipantID, m.ParticipantType = p.ID, p.Type
			p.Health, p.Silence, err = clamp.NotHealthy, p.Silence.again(), tx.Send(m)
		default:
			p.Health, p.Silence = clamp.OffLine, waiting{}
		}
		if p.Health != before.Health {
			log.WithField("health", p.Health).Warn("a participant is silent")
		}
		switch {
		case err != nil || !p.Priming.over(t.PrimingWait):
		case p.Priming.Retries < t.Retries && p.State != clamp.ParticipantTerminated:
			err = prime(tx, p, p.Priming.again())
		default:
			p.Priming = waiting{}
			log.Warn("a participant has not acknowledged its priming")
		}
		if err == nil && *p != before {
			err = tx.Participants().Put(p.ID, p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Runtime) superviseLoops(tx Tx, t Timing) error {
	all, err := tx.Loops().List(clamp.ID{})
	if err != nil {
		return err
	}
	defs := newDefinitions(tx)
	for _, l := range all {
		switch {
		case l.State.Orderable():
			continue
		case len(l.pending()) == 0:
			err = l.advance(defs)
		case !l.Wait.over(t.StatusWait):
			continue
		case l.Wait.Retries < t.Retries:
			l.Wait = l.Wait.again()
			err = l.send(defs, true)
		default:
			l.ErrorDetails = fmt.Sprintf("not %s after %d repeats of the order; waiting for the elements %s", l.OrderedState, l.Wait.Retries, strings.Join(l.pending(), ", "))
			l.Wait = waiting{}
			r.log.WithField("instance", l.ID().String()).Warn(l.ErrorDetails)
		}
		if err != nil {
			return err
		}
		if err := tx.Loops().Put(l.ID(), l); err != nil {
			return err
		}
	}
	return nil
}
