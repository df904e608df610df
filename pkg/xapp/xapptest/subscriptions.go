package xapptest

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"slices"
	"strconv"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

// A Subscription is a request that the subscription manager holds, and what came of its details.
// To play the E2 node, Send an indication whose SubID is an instance's E2ID.
type Subscription struct {
	subscription.Request
	Instances []subscription.Instance
}

// subscriptions is the subscription manager's state, under RIC.mu.
type subscriptions struct {
	held     map[string]Subscription
	refusals map[string]string
	lastID   uint16
}

// Subscriptions returns those that exist, oldest first.
func (r *RIC) Subscriptions() []Subscription {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.SortedFunc(maps.Values(r.held), func(a, b Subscription) int { return cmp.Compare(a.Instances[0].E2ID, b.Instances[0].E2ID) })
}

// RefuseSubscriptions makes the node with this meid refuse for this cause, or with "" accept again.
func (r *RIC) RefuseSubscriptions(meid, cause string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.refusals[meid] = cause
}

func (r *RIC) subscribe(_ *http.Request, body []byte) (any, error) {
	request, err := subscription.ParseRequest(body)
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Subscription{Request: request}
	for _, detail := range s.Details {
		r.lastID++
		instance := subscription.Instance{DetailID: detail.ID, E2ID: r.lastID, ErrorCause: r.refusals[s.Meid]}
		if instance.ErrorCause != "" {
			instance.ErrorSource = "E2Node"
		}
		s.Instances = append(s.Instances, instance)
	}
	if s.ID == "" {
		s.ID = fmt.Sprint("subscription-", r.lastID)
	}
	r.held[s.ID] = s
	// As with the real manager, the outcomes race the 201.
	r.workers.Go(func() {
		target := "http://" + net.JoinHostPort(s.Client.Host, strconv.Itoa(int(s.Client.HTTPPort))) + subscription.OutcomePath
		for _, instance := range s.Instances {
			outcome, _ := jsondoc.Encode(subscription.Response{ID: jsondoc.ID(s.ID), Instances: []subscription.Instance{instance}})
			_, _ = r.client.Do(r.ctx, http.MethodPost, target, outcome) // the xApp may be stopping
		}
	})
	return subscription.Response{ID: jsondoc.ID(s.ID), Instances: []subscription.Instance{}}, nil
}

func (r *RIC) unsubscribe(request *http.Request, _ []byte) (any, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	id := request.PathValue("id")
	if _, known := r.held[id]; !known {
		return nil, fmt.Errorf("there is no subscription %q", id)
	}
	delete(r.held, id)
	return nil, nil
}

func (r *RIC) listSubscriptions(*http.Request, []byte) (any, error) {
	list := []subscription.Listed{}
	for _, s := range r.Subscriptions() {
		client := net.JoinHostPort(s.Client.Host, strconv.Itoa(int(s.Client.RMRPort)))
		for _, instance := range s.Instances {
			list = append(list, subscription.Listed{E2ID: int(instance.E2ID), Meid: s.Meid, Clients: []string{client}, Instances: []subscription.Instance{instance}})
		}
	}
	return list, nil
}

// answer makes a route of a function: its result is the JSON body unless it is nil, and its error a 400.
func answer(status int, f func(r *http.Request, body []byte) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var result any
		body, err := io.ReadAll(r.Body)
		if err == nil {
			result, err = f(r, body)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		if result != nil {
			text, _ := jsondoc.Encode(result)
			_, _ = w.Write(text)
		}
	}
}
