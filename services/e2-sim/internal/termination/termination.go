// Package termination is the simulator's RMR side. Like an E2 termination it takes E2AP from xApps, and
// like a subscription manager it sees to it that indications reach those who asked.
package termination

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/time/rate"

	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/e2-sim/internal/ran"
)

// replyTimeout bounds the wait for an xApp that does not read.
const replyTimeout = time.Second

// logsPerSecond bounds the log lines about refused and dropped messages.
const logsPerSecond = 10

// A Termination is safe for concurrent use.
type Termination struct {
	node    *rmr.Node
	ran     *ran.RAN
	log     logrus.FieldLogger
	dropped func(reason string, n int)
	// replies are sent apart from receiving. An xApp may be waiting for us to read, so waiting for it to
	// read would be a deadlock.
	replies  chan reply
	logLimit *rate.Limiter
}

type reply struct {
	to   *rmr.Message
	t    rmr.Type
	pdu  e2ap.Message
	done chan struct{} // may be nil
}

// New returns a termination that does nothing until [Termination.Run].
func New(node *rmr.Node, r *ran.RAN, log logrus.FieldLogger, dropped func(reason string, n int)) *Termination {
	return &Termination{node: node, ran: r, log: log, dropped: dropped, replies: make(chan reply, 4096), logLimit: rate.NewLimiter(logsPerSecond, 1)}
}

// Sink returns the way to a subscriber's RMR port.
func (t *Termination) Sink(gnb, client string) ran.Sink {
	var wormhole *rmr.Wormhole
	m := rmr.Message{Type: rmr.TypeIndication, Meid: gnb}
	return func(ctx context.Context, instance uint16, pdu []byte) (err error) {
		if wormhole == nil {
			if wormhole, err = t.node.Wormhole(ctx, client); err != nil {
				return err
			}
		}
		m.SubID = int32(instance)
		m.Payload = pdu
		return wormhole.Send(ctx, &m)
	}
}

// routedSink is for a subscription that came by RMR, perhaps from a subscription manager that has had a
// route made for it. Without a route, indications go back to where the request came from. They wait
// until the response has gone.
func (t *Termination) routedSink(request *rmr.Message, confirmed <-chan struct{}) ran.Sink {
	m := rmr.Message{Type: rmr.TypeIndication, Meid: request.Meid}
	back := *request
	back.XID = nil // an indication is no answer to the request
	back.IsCall = false
	back.CallID = 0
	return func(ctx context.Context, instance uint16, pdu []byte) error {
		select {
		case <-confirmed:
		case <-ctx.Done():
			return ctx.Err()
		}
		m.SubID = int32(instance)
		m.Payload = pdu
		back.SubID = m.SubID
		if err := t.node.Send(ctx, &m); !errors.Is(err, rmr.ErrNoRoute) {
			return err
		}
		return t.node.Reply(ctx, &back, rmr.TypeIndication, pdu)
	}
}

// Run answers messages until ctx ends.
func (t *Termination) Run(ctx context.Context) {
	var sender sync.WaitGroup
	sender.Go(func() {
		for r := range t.replies {
			t.send(ctx, r)
		}
	})
	var m rmr.Message
	for ctx.Err() == nil && t.node.Receive(ctx, &m) == nil {
		var err error
		switch m.Type {
		case rmr.TypeControlRequest:
			err = t.control(&m)
		case rmr.TypeSubscriptionRequest:
			err = t.subscribe(m.Clone())
		case rmr.TypeSubscriptionDeleteRequest:
			err = t.unsubscribe(&m)
		default:
			t.drop("unknown_type", fmt.Errorf("a message of type %v from %s", m.Type, m.Src))
		}
		if err != nil {
			t.drop("bad_e2ap", fmt.Errorf("a message of type %v from %s: %w", m.Type, m.Src, err))
		}
	}
	close(t.replies)
	sender.Wait()
}

func (t *Termination) control(m *rmr.Message) error {
	var request e2ap.ControlRequest
	if err := request.Decode(m.Payload); err != nil {
		return err
	}
	err := t.ran.Control(m.Meid, &request)
	// Answers are late when the xApp is overloaded, which a failure for each would only make worse.
	if !request.Ack.Value && (err == nil || errors.Is(err, ran.ErrLate)) {
		return nil
	}
	var callID []byte
	if request.CallProcessID != nil {
		callID = append([]byte{}, request.CallProcessID...)
	}
	if err != nil {
		t.refuse(m, rmr.TypeControlFailure, &e2ap.ControlFailure{ID: request.ID, CallProcessID: callID, Cause: ran.CauseOf(err)}, err)
	} else {
		t.queue(reply{to: m.Clone(), t: rmr.TypeControlAck, pdu: &e2ap.ControlAcknowledge{ID: request.ID, CallProcessID: callID}})
	}
	return nil
}

func (t *Termination) subscribe(m *rmr.Message) error {
	confirmed := make(chan struct{})
	s := ran.Subscription{GNB: m.Meid, Client: m.Src, Sink: t.routedSink(m, confirmed)}
	if err := s.Decode(m.Payload); err != nil {
		return err
	}
	err := t.ran.Subscribe(s, func(response *e2ap.SubscriptionResponse) {
		t.queue(reply{to: m, t: rmr.TypeSubscriptionResponse, pdu: response, done: confirmed})
	})
	if err != nil {
		t.refuse(m, rmr.TypeSubscriptionFailure, &e2ap.SubscriptionFailure{ID: s.ID, Cause: ran.CauseOf(err)}, err)
	}
	return nil
}

func (t *Termination) unsubscribe(m *rmr.Message) error {
	var request e2ap.DeleteRequest
	if err := request.Decode(m.Payload); err != nil {
		return err
	}
	if err := t.ran.Delete(m.Meid, request.ID); err != nil {
		t.refuse(m, rmr.TypeSubscriptionDeleteFailure, &e2ap.DeleteFailure{ID: request.ID, Cause: ran.CauseOf(err)}, err)
	} else {
		t.queue(reply{to: m.Clone(), t: rmr.TypeSubscriptionDeleteResponse, pdu: &e2ap.DeleteResponse{ID: request.ID}})
	}
	return nil
}

// refuse also logs why, since E2AP's cause says little.
func (t *Termination) refuse(m *rmr.Message, replyType rmr.Type, failure e2ap.Message, why error) {
	if t.logLimit.Allow() {
		t.log.WithError(why).WithField("client", m.Src).Warn("refused a message of type " + m.Type.String())
	}
	t.queue(reply{to: m.Clone(), t: replyType, pdu: failure})
}

func (t *Termination) drop(reason string, why error) {
	t.dropped(reason, 1)
	if t.logLimit.Allow() {
		t.log.WithError(why).WithField("reason", reason).Warn("dropped a message")
	}
}

func (t *Termination) queue(r reply) {
	select {
	case t.replies <- r:
	default:
		t.dropped("reply_queue_full", 1)
		r.finish()
	}
}

func (t *Termination) send(ctx context.Context, r reply) {
	defer r.finish()
	ctx, cancel := stall.WithTimeout(ctx, replyTimeout)
	defer cancel()
	pdu, err := r.pdu.AppendBinary(nil)
	if err == nil {
		err = t.node.Reply(ctx, r.to, r.t, pdu)
	}
	if err != nil {
		t.dropped("reply_failed", 1)
	}
}

func (r reply) finish() {
	if r.done != nil {
		close(r.done)
	}
}
