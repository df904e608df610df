package ran

import (
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/x2ap"
)

const (
	// lateWindow is how long after its time to wait an answer still counts, as a late one.
	lateWindow = 5 * time.Second
	// maxCalls bounds the calls that one subscription remembers.
	maxCalls = 1 << 18
)

// A call is a request that an insert has suspended.
type call struct {
	made        time.Time
	wait        time.Duration // 0 if the subscription gave none
	ue, profile uint16
	closed      bool
}

// open returns the call's number.
func (st *stream) open(c call) int64 {
	st.ran.mu.Lock()
	defer st.ran.mu.Unlock()
	st.calls = append(st.calls, c)
	return st.firstCall + int64(len(st.calls)) - 1
}

// withdraw forgets a call whose indication was not sent.
func (st *stream) withdraw(number int64) {
	st.ran.mu.Lock()
	defer st.ran.mu.Unlock()
	if c := st.find(number); c != nil {
		c.closed = true
	}
}

// The callers of find, expire and forgetCalls hold the RAN's lock.

func (st *stream) find(number int64) *call {
	if number < st.firstCall || number-st.firstCall >= int64(len(st.calls)) || st.calls[number-st.firstCall].closed {
		return nil
	}
	return &st.calls[number-st.firstCall]
}

func (st *stream) expire(now time.Time) {
	st.forgetCalls(func(c call) bool {
		if len(st.calls) > maxCalls {
			return true
		}
		// The answer may have come during a stall of this process, and still be unread.
		return now.Sub(c.made) > c.wait+lateWindow && now.Sub(st.ran.clock.LastStall()) > lateWindow
	})
}

// forgetCalls forgets calls from the oldest on, for as long as they are closed or expired.
func (st *stream) forgetCalls(expired func(call) bool) {
	for len(st.calls) > 0 && (st.calls[0].closed || expired(st.calls[0])) {
		if !st.calls[0].closed {
			st.ran.count(Counts{Unanswered: 1})
		}
		st.calls = st.calls[1:]
		st.firstCall++
	}
}

// Control takes the answer to an insert, and counts it. One that comes after the time to wait is counted
// by what it says and as late, and is refused.
func (r *RAN) Control(gnb string, m *e2ap.ControlRequest) error {
	now := time.Now()
	a, err := readAnswer(m)
	r.mu.Lock()
	defer r.mu.Unlock()
	var c *call
	if err == nil {
		c, err = r.match(gnb, m.ID, a)
	}
	if err != nil {
		r.count(Counts{Invalid: 1})
		return err
	}
	c.closed = true
	took := now.Sub(c.made)
	counts := Counts{Rejected: 1}
	if a.accepted {
		counts = Counts{Accepted: 1}
	}
	if c.wait > 0 && took > c.wait {
		counts.Late = 1
		err = ErrLate
	}
	r.count(counts)
	r.stats.profiles[c.profile].add(counts)
	r.stats.latency.add(took)
	return err
}

// ErrLate is the refusal of an answer that was sound, and came after the time to wait.
var ErrLate = refuse(e2ap.CauseTimerExpired, "the answer came after the time to wait")

func (r *RAN) match(gnb string, id e2ap.ID, a answer) (*call, error) {
	st := r.streams[keyOf(gnb, id)]
	if st == nil {
		if err := r.Check(gnb); err != nil {
			return nil, err
		}
		return nil, refuse(e2ap.CauseRequestIDUnknown, "there is no subscription %d/%d", id.Requestor, id.Instance)
	}
	switch c := st.find(a.call); {
	case id.Function != r.Function:
		return nil, refuse(e2ap.CauseBadFunction, "there is no RAN function %d", id.Function)
	case c == nil:
		return nil, refuse(e2ap.CauseBadCallProcessID, "call %d is not suspended", a.call)
	case a.link != e2smni.Link{Interface: e2smni.X2, Node: st.gnb.Node, Direction: e2smni.Outgoing}:
		return nil, refuse(e2ap.CauseBadControlMessage, "the header is not for this node's outgoing X2: %+v", a.link)
	case c.ue != a.ue:
		return nil, refuse(e2ap.CauseBadControlMessage, "call %d is about UE %d, not %d", a.call, c.ue, a.ue)
	default:
		return c, nil
	}
}

type answer struct {
	call     int64
	link     e2smni.Link
	ue       uint16
	accepted bool
}

func readAnswer(m *e2ap.ControlRequest) (a answer, err error) {
	var id e2smni.CallProcessID
	if err := id.Decode(m.CallProcessID); err != nil {
		return a, refuse(e2ap.CauseBadCallProcessID, "%v", err)
	}
	var header e2smni.ControlHeader
	var message e2smni.Message
	if err := errors.Join(header.Decode(m.Header), message.Decode(m.Message)); err != nil {
		return a, refuse(e2ap.CauseBadControlMessage, "%v", err)
	}
	a = answer{call: id.Number, link: header.Link, accepted: aper.ReadPDU(message.PDU).Kind == aper.Successful}
	if a.accepted {
		var acknowledge x2ap.AdditionAcknowledge
		err = acknowledge.Decode(message.PDU)
		a.ue = acknowledge.MeNBID
	} else {
		var reject x2ap.AdditionReject
		err = reject.Decode(message.PDU)
		a.ue = reject.MeNBID
	}
	if err != nil {
		return a, refuse(e2ap.CauseBadControlMessage, "%v", err)
	}
	return a, nil
}
