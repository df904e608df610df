package loops

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
)

// A Participant is one that has registered, or sent a status. It stays on the register when it stops.
type Participant struct {
	ID      clamp.ID               `json:"id"`
	Type    clamp.ID               `json:"type"`
	State   clamp.ParticipantState `json:"state"`
	Health  clamp.Health           `json:"health"`
	Silence Wait                   `json:"silence,omitzero"` // for its next status
	Priming Wait                   `json:"priming,omitzero"` // for its ack of the definitions
}

// Participants returns the registered participants that match.
func (r *Runtime) Participants(ctx context.Context, filter clamp.ID) ([]*Participant, error) {
	found, err := r.store.Read(ctx).Participants().List(filter)
	timing := r.timing.Load()
	for _, p := range found {
		// Supervision would have acted by now, so it cannot hear the participants. Their health is then not
		// what it once was, nor are they to blame.
		if p.Health == clamp.Healthy && time.Since(p.Silence.Since) > timing.StatusWait+2*timing.Heartbeat {
			p.Health = clamp.HealthUnknown
		}
	}
	return found, err
}
