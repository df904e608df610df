package ran

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/stall"
)

// ErrUnknownGNB means that there is no node of that name.
var ErrUnknownGNB = errors.New("no such gNB is connected")

const (
	maxSubscriptions = 16384
	// managerRequestor is the requestor id of O-RAN SC's subscription manager.
	managerRequestor = 123
)

// A Refusal is a node's rejection of a request.
type Refusal struct {
	Cause  e2ap.Cause
	Detail string
}

func (r *Refusal) Error() string { return r.Cause.String() + ": " + r.Detail }

func refuse(cause e2ap.Cause, format string, args ...any) error {
	return &Refusal{cause, fmt.Sprintf(format, args...)}
}

// CauseOf returns the E2AP cause of one of this package's errors.
func CauseOf(err error) e2ap.Cause {
	if refusal, ok := errors.AsType[*Refusal](err); ok {
		return refusal.Cause
	}
	return e2ap.Cause{Group: 2} // e2Node/e2node-component-unknown
}

// A Sink takes the indications of one subscription, one at a time. It may wait, and must not keep the PDU.
type Sink func(ctx context.Context, instance uint16, pdu []byte) error

// A Subscription asks one gNB for indications. Whatever its trigger, they are of SgNB Addition Requests.
type Subscription struct {
	GNB string
	e2ap.SubscriptionRequest
	// Client is the subscriber's RMR address.
	Client string
	Sink   Sink
	// Owner and Detail are set for a subscription by REST, whose request id is then allotted.
	Owner  string
	Detail uint16
}

// Options configure a [RAN].
type Options struct {
	GNBs []GNB
	// Function is the id under which each gNB offers E2SM-NI.
	Function uint16
	Traffic  Traffic
	// SubscriberTimeout is how long a subscriber may be out of reach before it loses its subscription.
	SubscriberTimeout time.Duration
	Log               logrus.FieldLogger
	Dropped           func(reason string, n int)
}

// A RAN is safe for concurrent use.
type RAN struct {
	Options
	byName  map[string]GNB
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	clock   *stall.Clock

	mu           sync.Mutex
	streams      map[streamKey]*stream
	details      map[detailKey]uint16 // the instance ids of the subscriptions by REST
	uses         map[uint16]int       // how many subscriptions have each instance id
	lastInstance uint16
	plan         *plan
	stats        stats
	lifetime     Counts
}

type streamKey struct {
	gnb                 string
	requestor, instance uint16
}

type detailKey struct {
	owner, gnb string
	detail     uint16
}

func (s *Subscription) detailKey() detailKey { return detailKey{s.Owner, s.GNB, s.Detail} }

func keyOf(gnb string, id e2ap.ID) streamKey { return streamKey{gnb, id.Requestor, id.Instance} }

// New returns a RAN without subscriptions. It must be closed.
func New(opts Options) *RAN {
	r := &RAN{
		Options: opts, byName: map[string]GNB{}, plan: newPlan(opts.Traffic),
		streams: map[streamKey]*stream{}, details: map[detailKey]uint16{}, uses: map[uint16]int{},
	}
	r.ctx, r.stop = context.WithCancel(context.Background())
	r.clock = stall.NewClock(r.ctx)
	r.stats.since = time.Now()
	for _, g := range opts.GNBs {
		r.byName[g.Name] = g
	}
	return r
}

// Close ends all indications.
func (r *RAN) Close() {
	r.mu.Lock()
	r.stop()
	r.mu.Unlock()
	r.running.Wait()
}

// Check returns [ErrUnknownGNB] unless there is a node of that name.
func (r *RAN) Check(gnb string) error {
	if _, ok := r.byName[gnb]; !ok {
		return fmt.Errorf("%w: %.80q", ErrUnknownGNB, gnb)
	}
	return nil
}

// Subscribe adds a subscription, or replaces the one that the same client made under the same id. It
// calls confirm before the first indication is sent; confirm must neither wait nor use the RAN.
func (r *RAN) Subscribe(s Subscription, confirm func(*e2ap.SubscriptionResponse)) error {
	if err := r.Check(s.GNB); err != nil {
		return err
	}
	if s.Function != r.Function {
		return refuse(e2ap.CauseBadFunction, "the only RAN function is %d, E2SM-NI, and not %d", r.Function, s.Function)
	}
	response, err := admitActions(&s)
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.Owner != "" {
		s.Requestor = managerRequestor
		s.Instance = r.instanceFor(s)
	}
	key := keyOf(s.GNB, s.ID)
	switch old := r.streams[key]; {
	case old != nil && (old.sub.Owner != s.Owner || s.Owner == "" && old.sub.Client != s.Client):
		return refuse(e2ap.CauseDuplicateAction, "the request id %d/%d is in use by %s", s.Requestor, s.Instance, old.sub.Client)
	case old != nil:
		old.sub = &s
	case len(r.streams) >= maxSubscriptions || r.ctx.Err() != nil:
		return refuse(e2ap.CauseResourceLimit, "there are already %d subscriptions, and no more are taken", len(r.streams))
	default:
		ctx, cancel := context.WithCancel(r.ctx)
		st := &stream{ran: r, sub: &s, gnb: r.byName[s.GNB], cancel: cancel}
		r.streams[key] = st
		r.uses[s.Instance]++
		if s.Owner != "" {
			r.details[s.detailKey()] = s.Instance
		}
		r.running.Go(func() { st.run(ctx) }) // which first waits for the lock
	}
	response.ID = s.ID
	confirm(&response)
	r.Log.WithFields(logrus.Fields{"gnb": s.GNB, "client": s.Client, "instance": s.Instance}).Info("subscribed")
	return nil
}

// admitActions leaves s with the actions that a node here can carry out.
func admitActions(s *Subscription) (response e2ap.SubscriptionResponse, err error) {
	var admitted []e2ap.Action
	for _, a := range s.Actions {
		switch {
		case a.Type != e2ap.Report && a.Type != e2ap.Insert:
			response.Refused = append(response.Refused, e2ap.Refusal{Action: a.ID, Cause: e2ap.CauseActionNotSupported})
		case slices.Contains(response.Admitted, a.ID):
			response.Refused = append(response.Refused, e2ap.Refusal{Action: a.ID, Cause: e2ap.CauseDuplicateAction})
		default:
			a.Definition = nil
			response.Admitted = append(response.Admitted, a.ID)
			admitted = append(admitted, a)
		}
	}
	s.Trigger = nil // like the definitions it is never read, and may share memory with the caller's buffer
	s.Actions = admitted
	if admitted == nil {
		err = refuse(e2ap.CauseActionNotSupported, "no action is a report or an insert")
	}
	return response, err
}

// instanceFor returns the instance id that a detail has, or else one that no subscription has.
func (r *RAN) instanceFor(s Subscription) uint16 {
	if instance, ok := r.details[s.detailKey()]; ok {
		return instance
	}
	r.lastInstance++
	for r.lastInstance == 0 || r.uses[r.lastInstance] > 0 {
		r.lastInstance++
	}
	return r.lastInstance
}

// Delete ends the subscription with this request id.
func (r *RAN) Delete(gnb string, id e2ap.ID) error {
	if err := r.Check(gnb); err != nil {
		return err
	}
	if r.DeleteFunc(func(s *Subscription) bool { return s.GNB == gnb && s.ID == id }) == 0 {
		return refuse(e2ap.CauseRequestIDUnknown, "there is no subscription %d/%d to function %d", id.Requestor, id.Instance, id.Function)
	}
	return nil
}

// DeleteFunc ends the subscriptions that match, and returns how many there were.
func (r *RAN) DeleteFunc(match func(*Subscription) bool) (n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for key, st := range r.streams {
		if match(st.sub) {
			st.cancel()
			st.forgetCalls(func(call) bool { return true })
			delete(r.streams, key)
			delete(r.details, st.sub.detailKey())
			r.uses[key.instance]--
			r.Log.WithFields(logrus.Fields{"gnb": key.gnb, "client": st.sub.Client, "instance": key.instance}).Info("unsubscribed")
			n++
		}
	}
	return n
}

// Subscriptions returns all, by instance id.
func (r *RAN) Subscriptions() (list []Subscription) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for st := range maps.Values(r.streams) {
		list = append(list, *st.sub)
	}
	slices.SortFunc(list, func(a, b Subscription) int {
		return cmp.Or(cmp.Compare(a.Instance, b.Instance), cmp.Compare(a.GNB, b.GNB), cmp.Compare(a.Requestor, b.Requestor))
	})
	return list
}
