package ran

import (
	"context"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/x2ap"
)

const (
	// batch is how many requests are made before changes are looked for.
	batch = 64
	// retryPause follows an indication that could not be sent.
	retryPause = 100 * time.Millisecond
)

// A stream makes the indications of one subscription.
type stream struct {
	ran    *RAN
	gnb    GNB
	cancel context.CancelFunc

	// These are guarded by the RAN's lock.
	sub       *Subscription
	calls     []call // by number, from the oldest that is open
	firstCall int64

	// These belong to the goroutine.
	requests                         int64
	sequence                         uint16
	request                          x2ap.AdditionRequest
	x2, header, message, callID, pdu []byte
}

func (st *stream) run(ctx context.Context) {
	r := st.ran
	st.request = x2ap.AdditionRequest{
		Encryption: 0xe000, Integrity: 0xe000, Downlink: 1e9, Uplink: 1e8, RRC: []byte{0, 0, 0}, PLMN: st.gnb.Node.PLMN, Cell: 0x1234501,
		Bearers: []x2ap.RequestedBearer{{DRB: 1, QoS: x2ap.QoS{QCI: 9, Priority: 8, Preemptable: true}, Bearer: x2ap.Bearer{
			ID: 5, Resources: x2ap.Resources{PDCP: true, SCG: true}, SgNBTerminated: true, Tunnel: x2ap.Tunnel{Address: []byte{192, 0, 2, 1}},
		}}},
	}
	var s schedule
	var downSince time.Time
	timer := time.NewTimer(0)
	defer timer.Stop()
	for ctx.Err() == nil {
		now := time.Now()
		r.mu.Lock()
		sub, current := st.sub, r.plan
		st.expire(now)
		r.mu.Unlock()
		if s.plan != current {
			s = schedule{plan: current, start: now}
		}
		n, wait := s.due(now)
		switch err := st.emit(ctx, sub, &s, min(n, batch)); {
		case err == nil && n > 0:
			downSince = time.Time{}
			continue
		case err == nil, ctx.Err() != nil:
		default:
			r.Dropped("subscriber_down", 1)
			wait = retryPause
			if downSince.IsZero() {
				downSince = now
				r.Log.WithError(err).WithField("client", sub.Client).Warn("cannot reach a subscriber; retrying until SUBSCRIBER_TIMEOUT")
			} else if r.clock.Since(downSince) >= r.SubscriberTimeout {
				r.DeleteFunc(func(s *Subscription) bool { return s == sub })
			}
		}
		timer.Reset(wait)
		select {
		case <-ctx.Done():
		case <-s.replaced:
		case <-timer.C:
		}
	}
}

// emit makes n requests, and for each an indication of every action.
func (st *stream) emit(ctx context.Context, sub *Subscription, s *schedule, n int64) error {
	var sent uint64
	defer func() {
		st.ran.mu.Lock()
		defer st.ran.mu.Unlock()
		st.ran.count(Counts{Indications: sent})
	}()
	for range n {
		if err := st.encodeRequest(s.Profiles[s.made%int64(len(s.Profiles))]); err != nil {
			return err
		}
		for _, action := range sub.Actions {
			if err := st.indicate(ctx, sub, action); err != nil {
				return err
			}
			sent++
		}
		s.made++
	}
	return nil
}

func (st *stream) encodeRequest(profile int) error {
	st.requests++
	st.request.MeNBID = uint16(st.requests % 4096)
	st.request.Profile = profile
	st.request.Bearers[0].Tunnel.TEID = uint32(st.requests)
	var errs [3]error
	st.x2, errs[0] = st.request.AppendBinary(st.x2[:0])
	st.message, errs[1] = (&e2smni.Message{PDU: st.x2}).AppendBinary(st.message[:0])
	if st.header == nil {
		st.header, errs[2] = (&e2smni.IndicationHeader{Link: e2smni.Link{Interface: e2smni.X2, Node: st.gnb.Node}}).AppendBinary(nil)
	}
	return errors.Join(errs[:]...)
}

func (st *stream) indicate(ctx context.Context, sub *Subscription, action e2ap.Action) (err error) {
	st.sequence++
	m := e2ap.Indication{ID: sub.ID, Action: action.ID, Sequence: aper.Some(st.sequence), Type: action.Type, Header: st.header, Message: st.message}
	if action.Type == e2ap.Insert {
		number := st.open(call{made: time.Now(), wait: action.Subsequent.Value.After, ue: st.request.MeNBID, profile: uint16(st.request.Profile)})
		defer func() {
			if err != nil {
				st.withdraw(number)
			}
		}()
		if st.callID, err = (&e2smni.CallProcessID{Number: number}).AppendBinary(st.callID[:0]); err != nil {
			return err
		}
		m.CallProcessID = st.callID
	}
	if st.pdu, err = m.AppendBinary(st.pdu[:0]); err != nil {
		return err
	}
	return sub.Sink(ctx, sub.Instance, st.pdu)
}
