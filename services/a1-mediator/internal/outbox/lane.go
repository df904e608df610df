package outbox

import (
	"errors"
	"slices"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/wake"
)

// A lane is what waits for one destination. It exists, with a goroutine, while it has items. Its
// fields are guarded by the outbox's lock.
type lane struct {
	destination string
	items       []item
	wake        wake.Signal // cuts a pause between attempts short
	failure     error       // of the last attempt
	failedAt    time.Time
}

// An item is a letter or an answer. Those that are no longer wanted are removed lazily.
type item struct {
	letter *Letter
	answer *answer
}

func (l *lane) unwanted(it item) bool {
	if it.answer != nil {
		return it.answer.taken
	}
	s := it.letter.stopAt(l.destination)
	return s == nil || !s.open()
}

func (l *lane) prune() { l.items = slices.DeleteFunc(l.items, l.unwanted) }

// enqueue needs o.mu. It returns nil if the outbox has stopped.
func (o *Outbox) enqueue(destination string, it item) *lane {
	l := o.lanes[destination]
	if l == nil {
		if o.retrying.Err() != nil {
			return nil
		}
		l = &lane{destination: destination, wake: wake.New()}
		o.lanes[destination] = l
		o.wg.Go(func() { o.drive(l) })
	}
	if len(l.items) > 2*o.opts.MaxMessages { // a lane that is stuck in a send removes nothing itself
		l.prune()
	}
	l.items = append(l.items, it)
	return l
}

func (o *Outbox) drive(l *lane) {
	pause := retry.Backoff{Min: 20 * time.Millisecond, Max: time.Second}
	for {
		send := o.next(l)
		if send == nil {
			return
		}
		if send() {
			pause.Reset()
			continue
		}
		// An xApp that cannot be dialled may still be reachable on the connection it asked on.
		o.sendAnswersOutOfTurn(l)
		if !pause.Wait(o.retrying, l.wake) {
			return
		}
	}
}

// next returns the function that sends the lane's first item and reports whether the lane can move
// on. It returns nil, and removes the lane, when there is none.
func (o *Outbox) next(l *lane) func() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	for len(l.items) > 0 && l.unwanted(l.items[0]) {
		l.items[0], l.items = item{}, l.items[1:]
	}
	if len(l.items) == 0 {
		delete(o.lanes, l.destination)
		return nil
	}
	if a := l.items[0].answer; a != nil {
		payloads := a.take()
		return func() bool { o.sendAnswer(a, payloads); return true }
	}
	letter := l.items[0].letter
	s, m := letter.stopAt(l.destination), letter.message
	return func() bool {
		member, err := o.node.Deliver(o.sending, s.group, m)
		return o.record(l, letter, s, member, err)
	}
}

func (o *Outbox) record(l *lane, letter *Letter, s *stop, member string, err error) (moveOn bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	log := func() logrus.FieldLogger { return o.opts.Log.WithField("xapp", l.destination) }
	switch {
	case err == nil:
		if l.failure != nil {
			log().Info("xApp is reachable again")
		}
		l.failure = nil
		if s.open() {
			s.fate = a1.Delivery{Outcome: a1.Sent, To: member, At: time.Now().UTC()}
			o.finishIfDone(letter)
		}
	case errors.Is(err, rmr.ErrTooLarge):
		if s.open() {
			o.drop(letter, "too_large", err.Error())
		}
	default:
		if l.failure == nil && o.retrying.Err() == nil {
			log().WithError(err).Warn("xApp is unreachable; its messages wait")
		}
		l.failure, l.failedAt = err, time.Now().UTC()
		return false
	}
	return true
}
