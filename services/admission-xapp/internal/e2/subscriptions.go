package e2

import (
	"context"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/x2ap"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

const (
	// checkInterval is how often the manager is asked whether it still has the subscriptions.
	checkInterval = time.Second
	// outcomeTimeout leaves O-RAN SC's manager time for its three tries of 2 s, and for one repeated notification.
	outcomeTimeout = 15 * time.Second
)

// A Subscription is the state of the subscription at one gNB.
type Subscription struct {
	GNB        string
	Subscribed bool
	// Instance is the RMR subscription id of the indications.
	Instance uint16
	// Error is why the last try failed.
	Error string
}

// A Subscriber holds one subscription at each gNB, and makes it again whenever it is lost. Readiness does
// not wait for that: in Kubernetes, the outcome of a request could not reach an xApp that is not ready.
type Subscriber struct {
	app   *xapp.App
	mu    sync.Mutex
	nodes []*node
}

type node struct {
	Subscription
	request subscription.Request
	lost    chan struct{} // closed when the present subscription is found to be gone
}

// Subscribe adds a subscriber to the xApp.
func Subscribe(app *xapp.App, mode Mode, function uint16, gnbs []string) (*Subscriber, error) {
	action := subscription.Action{ID: 1, Type: subscription.Report}
	if mode == Control {
		action.Type = subscription.Insert
		action.Subsequent = &subscription.Subsequent{Type: "continue", TimeToWait: "w10ms"}
	}
	sub := &Subscriber{app: app}
	for _, name := range gnbs {
		id, ok := e2smni.ParseGNB(name)
		if !ok { // the meid alone then says which node is meant
			id = e2smni.Node{GNB: true, Bits: 32}
		}
		trigger, err := (&e2smni.Trigger{
			Link:      e2smni.Link{Interface: e2smni.X2, Node: id, Direction: e2smni.Incoming},
			Procedure: x2ap.ProcedureSgNBAddition, Kind: aper.Some(aper.Initiating),
		}).AppendBinary(nil)
		if err != nil {
			return nil, err
		}
		sub.nodes = append(sub.nodes, &node{Subscription: Subscription{GNB: name}, request: subscription.Request{
			Meid: name, RANFunctionID: function,
			Details: []subscription.Detail{{ID: 1, Trigger: trigger, Actions: []subscription.Action{action}}},
		}})
	}
	app.Go("subscriptions", sub.run)
	return sub, nil
}

// Subscriptions returns the state at each gNB.
func (sub *Subscriber) Subscriptions() []Subscription {
	sub.mu.Lock()
	defer sub.mu.Unlock()
	list := make([]Subscription, len(sub.nodes))
	for i, n := range sub.nodes {
		list[i] = n.Subscription
	}
	return list
}

func (sub *Subscriber) run(ctx context.Context) {
	var wg sync.WaitGroup
	defer wg.Wait()
	for _, n := range sub.nodes {
		wg.Go(func() { sub.staySubscribed(ctx, n) })
	}
	tick := time.NewTicker(checkInterval)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
			sub.check(ctx)
		}
	}
}

func (sub *Subscriber) staySubscribed(ctx context.Context, n *node) {
	log := sub.app.Log.WithField("gnb", n.GNB)
	var failures retry.Streak
	pause := retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}
	for ctx.Err() == nil {
		try, cancel := stall.WithTimeout(ctx, outcomeTimeout)
		response, err := sub.app.Subscribe(try, n.request)
		cancel()
		if failures.Record(err) && ctx.Err() == nil {
			log.WithError(err).Warn("cannot subscribe at a gNB; retrying")
		}
		if err != nil {
			sub.set(n, Subscription{GNB: n.GNB, Error: err.Error()}, nil)
			pause.Wait(ctx, nil)
			continue
		}
		pause.Reset()
		lost := make(chan struct{})
		sub.set(n, Subscription{GNB: n.GNB, Subscribed: true, Instance: response.Instances[0].E2ID}, lost)
		log.WithField("instance", response.Instances[0].E2ID).Info("subscribed")
		select {
		case <-lost:
			log.Warn("the subscription manager no longer lists the subscription; subscribing again")
		case <-ctx.Done(): // the SDK has ended it, unless it was made after the stop began
		}
		// The manager may still have the request, and would then take the next for a repetition.
		undo, cancel := stall.WithTimeout(context.WithoutCancel(ctx), time.Second)
		if err := sub.app.Unsubscribe(undo, string(response.ID)); err != nil {
			log.WithError(err).Debug("cannot end the old subscription")
		}
		cancel()
	}
}

func (sub *Subscriber) set(n *node, s Subscription, lost chan struct{}) {
	sub.mu.Lock()
	defer sub.mu.Unlock()
	n.Subscribed = s.Subscribed // but not n.GNB, which is read without the lock
	n.Instance = s.Instance
	n.Error = s.Error
	n.lost = lost
}

// check finds the subscriptions that the manager no longer lists. Those made after it was asked are
// left for the next time.
func (sub *Subscriber) check(ctx context.Context) {
	before := sub.Subscriptions()
	if !slices.ContainsFunc(before, func(s Subscription) bool { return s.Subscribed }) {
		return
	}
	list, err := sub.app.Subscriptions(ctx)
	if err != nil { // a manager that is down may well come back with them
		sub.app.Log.WithError(err).Debug("cannot check the subscriptions")
		return
	}
	listed := map[Subscription]bool{}
	for _, l := range list {
		if len(l.Clients) == 0 || slices.ContainsFunc(l.Clients, sub.isOwnAddress) {
			listed[Subscription{GNB: l.Meid, Subscribed: true, Instance: uint16(l.E2ID)}] = true
		}
	}
	sub.mu.Lock()
	defer sub.mu.Unlock()
	for i, n := range sub.nodes {
		if before[i].Subscribed && !listed[before[i]] {
			n.Subscribed = false
			n.Instance = 0
			close(n.lost)
		}
	}
}

// isOwnAddress keeps another xApp, to which a restarted manager has given our old id, from passing for us. It goes
// by the port, since managers rewrite the host.
func (sub *Subscriber) isOwnAddress(client string) bool {
	return slices.ContainsFunc([]string{sub.app.RMR.Addr(), sub.app.Addr()}, func(addr string) bool {
		_, port, _ := net.SplitHostPort(addr)
		return strings.HasSuffix(client, ":"+port)
	})
}
