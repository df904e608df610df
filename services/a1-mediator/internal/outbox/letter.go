package outbox

import (
	"container/list"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// A Letter is a posted message. Its fields are guarded by the outbox's lock.
type Letter struct {
	outbox  *Outbox
	message *rmr.Message // nil once finished
	place   *list.Element
	done    func()
	posted  time.Time
	noRoute error
	stops   []*stop
}

// A stop is one group that the letter goes to.
type stop struct {
	group rmr.Group
	fate  a1.Delivery // zero while it is open
}

func (s *stop) open() bool { return s.fate.Outcome == "" }

// Deliveries tells how far the letter has got at each destination.
func (l *Letter) Deliveries() []a1.Delivery {
	l.outbox.mu.Lock()
	defer l.outbox.mu.Unlock()
	if len(l.stops) == 0 {
		return []a1.Delivery{{Outcome: a1.NoRoute, Detail: l.noRoute.Error(), At: l.posted}}
	}
	deliveries := make([]a1.Delivery, len(l.stops))
	for i, s := range l.stops {
		deliveries[i] = l.progress(s)
	}
	return deliveries
}

func (l *Letter) progress(s *stop) a1.Delivery {
	to := s.group.String()
	switch lane := l.outbox.lanes[to]; {
	case !s.open():
		return s.fate
	case lane != nil && lane.failure != nil:
		return a1.Delivery{Outcome: a1.PeerDown, To: to, Detail: lane.failure.Error(), At: lane.failedAt}
	}
	return a1.Delivery{Outcome: a1.Queued, To: to, At: l.posted}
}

func (l *Letter) stopAt(destination string) *stop {
	for _, s := range l.stops {
		if s.group.String() == destination {
			return s
		}
	}
	return nil
}

// giveUp closes every open stop, keeping the reason that it was waiting for.
func (l *Letter) giveUp(why string) {
	now := time.Now().UTC()
	if len(l.stops) == 0 {
		l.stops = []*stop{{fate: a1.Delivery{Outcome: a1.Dropped, Detail: why + "; " + l.noRoute.Error(), At: now}}}
	}
	for _, s := range l.stops {
		if s.open() {
			was := l.progress(s)
			s.fate = a1.Delivery{Outcome: a1.Dropped, To: was.To, Detail: why, At: now}
			if was.Detail != "" {
				s.fate.Detail += "; " + was.Detail
			}
		}
	}
}
