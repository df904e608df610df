package xapp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

// ErrSubscriptionFailed means that the manager accepted a request, and that the E2 node then refused
// it or did not answer.
var ErrSubscriptionFailed = errors.New("xapp: the subscription failed")

const (
	// maxEarlyOutcomes bounds the outcomes that are kept for requests whose ids are not known yet.
	maxEarlyOutcomes = 4096
	// outcomeWait is above the longest that a manager may keep trying a node: 11 times for 10 s.
	outcomeWait = 2 * time.Minute
)

type subscriptions struct {
	watcher func(context.Context, subscription.Response) error

	mu       sync.Mutex
	held     map[jsondoc.ID]bool // to be ended at the stop
	waiting  map[jsondoc.ID]*pending
	inFlight int                     // requests that have not had their 201
	early    []subscription.Response // outcomes that may belong to one of them
}

// A pending request collects the outcomes of its details.
type pending struct {
	outcomes map[uint16]subscription.Instance
	arrived  wake.Signal
}

// Subscribe asks the subscription manager for indications, and waits until it has the outcome of
// every detail, for two minutes at most. It fills in request.Client. If it fails, it withdraws the
// request; otherwise the subscription lasts until [App.Unsubscribe] or the stop.
//
// Indications go to the handler of rmr.TypeIndication, with an instance's E2ID as their SubID, and
// can arrive before Subscribe returns. A callback that subscribes holds up the others meanwhile.
func (a *App) Subscribe(ctx context.Context, request subscription.Request) (subscription.Response, error) {
	a.completeClient(&request.Client)
	var response subscription.Response
	if err := request.Validate(); err != nil {
		return response, fmt.Errorf("xapp: subscribe: %w", err)
	}
	ctx, cancel := stall.WithTimeout(ctx, outcomeWait)
	defer cancel()
	s := &a.subscriptions
	s.mu.Lock()
	s.inFlight++
	s.mu.Unlock()
	err := a.exchange(ctx, http.MethodPost, a.deployment.subscriptionURL+subscription.Path, request, &response)
	if err == nil && response.ID == "" {
		err = errors.New("the answer has no SubscriptionId")
	}
	p := a.awaitOutcomes(response.ID)
	if err == nil {
		response.Instances, err = s.collect(ctx, response.ID, p, request.Details)
	}
	if err != nil && response.ID != "" {
		undo, cancel := stall.WithTimeout(context.WithoutCancel(ctx), deregisterTimeout)
		defer cancel()
		err = errors.Join(err, a.Unsubscribe(undo, string(response.ID)))
	}
	if err != nil {
		return response, fmt.Errorf("subscribe at %s: %w", request.Meid, err)
	}
	return response, nil
}

// completeClient fills in what the xApp has left out of its own address.
func (a *App) completeClient(client *subscription.Endpoint) {
	if client.Host == "" {
		client.Host = a.subscriberHost()
	}
	if client.HTTPPort == 0 {
		client.HTTPPort = uint16(portOf(a.httpEndpoint()))
	}
	if client.RMRPort == 0 {
		client.RMRPort = uint16(portOf(a.rmrEndpoint()))
	}
}

// subscriberHost is one name for two ports. In Kubernetes those are two services, and O-RAN SC's
// manager derives the RMR service's name from the HTTP service's.
func (a *App) subscriberHost() string {
	if a.deployment.httpService != "" && a.env.PublicURL == "" {
		return fmt.Sprintf("service-%[1]s-%s-http.%[1]s", cmp.Or(a.env.AppNamespace, a.Descriptor().Namespace, "ricxapp"), a.deployment.hostname)
	}
	return hostOf(a.httpEndpoint())
}

// awaitOutcomes notes that a request has been answered, with an empty id if it was refused.
func (a *App) awaitOutcomes(id jsondoc.ID) *pending {
	s := &a.subscriptions
	s.mu.Lock()
	defer s.mu.Unlock()
	p := &pending{outcomes: map[uint16]subscription.Instance{}, arrived: wake.New()}
	if id != "" {
		if s.held == nil {
			s.held, s.waiting = map[jsondoc.ID]bool{}, map[jsondoc.ID]*pending{}
		}
		s.held[id] = true
		s.waiting[id] = p
		s.early = slices.DeleteFunc(s.early, s.deliver)
	}
	s.inFlight--
	if s.inFlight == 0 {
		for _, outcome := range s.early {
			a.lateOutcome(outcome)
		}
		s.early = nil
	}
	return p
}

// deliver reports whether a request was waiting for the outcome. The caller holds s.mu.
func (s *subscriptions) deliver(outcome subscription.Response) bool {
	p := s.waiting[outcome.ID]
	if p == nil {
		return false
	}
	for _, instance := range outcome.Instances {
		p.outcomes[instance.DetailID] = instance
	}
	p.arrived.Raise()
	return true
}

// collect returns the outcomes in the order of the details.
func (s *subscriptions) collect(ctx context.Context, id jsondoc.ID, p *pending, details []subscription.Detail) ([]subscription.Instance, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer delete(s.waiting, id)
	var instances []subscription.Instance
	var failures []error
	for len(instances) < len(details) {
		if instance, ok := p.outcomes[details[len(instances)].ID]; ok {
			instances = append(instances, instance)
			failures = append(failures, instance.Err())
			continue
		}
		if err := ctx.Err(); err != nil {
			return instances, fmt.Errorf("no outcome came for detail %d: %w", details[len(instances)].ID, err)
		}
		s.mu.Unlock()
		select {
		case <-p.arrived:
		case <-ctx.Done():
		}
		s.mu.Lock()
	}
	if err := errors.Join(failures...); err != nil {
		return instances, fmt.Errorf("%w: %w", ErrSubscriptionFailed, err)
	}
	return instances, nil
}

// OnSubscription calls f with each outcome that no call of [App.Subscribe] is waiting for, such as
// the news that a subscription has ended.
func (a *App) OnSubscription(f func(context.Context, subscription.Response) error) {
	a.inSetup("OnSubscription")
	a.subscriptions.watcher = f
}

func (a *App) takeOutcome(c *gin.Context) error {
	var outcome subscription.Response
	if err := httpapi.DecodeObject(c, &outcome); err != nil {
		return err
	}
	if outcome.ID == "" {
		return httpapi.Errorf(http.StatusBadRequest, "/SubscriptionId: required")
	}
	s := &a.subscriptions
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.deliver(outcome):
	case s.inFlight == 0:
		a.lateOutcome(outcome)
	case len(s.early) < maxEarlyOutcomes:
		s.early = append(s.early, outcome)
	default:
		return httpapi.Errorf(http.StatusTooManyRequests, "%d outcomes are already waiting for their requests", maxEarlyOutcomes)
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}

// lateOutcome does not wait for the callback, since another may be in the middle of Subscribe.
func (a *App) lateOutcome(outcome subscription.Response) {
	if watcher := a.subscriptions.watcher; watcher != nil {
		a.After(0, func(ctx context.Context) error { return watcher(ctx, outcome) })
		return
	}
	a.drop(dropNobodyWaiting, "the outcome of a subscription", fmt.Errorf("nothing waits for %+v", outcome))
}

// Unsubscribe ends the subscription with this id. One that the manager does not know has ended too.
func (a *App) Unsubscribe(ctx context.Context, id string) error {
	err := a.exchange(ctx, http.MethodDelete, a.deployment.subscriptionURL+subscription.Path+"/"+httpcall.Segment(id), nil, nil)
	if status := httpcall.Status(err); err != nil && status != http.StatusBadRequest && status != http.StatusNotFound {
		return fmt.Errorf("unsubscribe: %w", err)
	}
	a.subscriptions.mu.Lock()
	defer a.subscriptions.mu.Unlock()
	delete(a.subscriptions.held, jsondoc.ID(id))
	return nil
}

// Subscriptions returns the manager's list of E2 subscriptions, those of other xApps included.
func (a *App) Subscriptions(ctx context.Context) (list []subscription.Listed, err error) {
	if err := a.exchange(ctx, http.MethodGet, a.deployment.subscriptionURL+subscription.Path, nil, &list); err != nil {
		return nil, fmt.Errorf("list subscriptions: %w", err)
	}
	return list, nil
}

func (a *App) unsubscribeAll(ctx context.Context) {
	a.subscriptions.mu.Lock()
	ids := slices.Collect(maps.Keys(a.subscriptions.held))
	a.subscriptions.mu.Unlock()
	var wg sync.WaitGroup
	for share := range slices.Chunk(ids, len(ids)/16+1) {
		wg.Go(func() {
			for _, id := range share {
				if err := a.Unsubscribe(ctx, string(id)); err != nil {
					a.Log.WithError(err).WithField("subscription", id).Warn("cannot unsubscribe at the stop; the subscription manager keeps the subscription")
				}
			}
		})
	}
	wg.Wait()
}
