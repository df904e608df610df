package api

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
	"github.com/ricstack/ricstack/services/e2-sim/internal/ran"
)

// In O-RAN SC's charts an xApp's two ports are two services, of which a request names one.
var httpService = regexp.MustCompile(`^(service-.+)-http(\.|$)`)

// @summary	Subscribe at a gNB; the outcome of each detail is posted to the client
// @tags		Subscriptions
// @param		body		body		subscription.Request	true	"EventTriggers and ActionDefinition are arrays of byte values"
// @success	201			{object}	subscription.Response
// @failure	400,404,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/subscriptions [post]
// @router		/ric/v1 [post]
func (h handlers) subscribe(c *gin.Context) error {
	body, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	request, err := subscription.ParseRequest(body)
	if err != nil {
		return err
	}
	client := net.JoinHostPort(httpService.ReplaceAllString(request.Client.Host, "$1-rmr$2"), strconv.Itoa(int(request.Client.RMRPort)))
	if err := rmr.CheckAddr(client); err != nil || strings.ContainsAny(request.Client.Host, "/@?#") {
		return jsondoc.Errorf("/ClientEndpoint", "%.100q is not a host and its RMRPort", client)
	}
	if err := h.ran.Check(request.Meid); err != nil {
		return err
	}
	id := request.ID
	if id == "" {
		id = h.idOf(client, request)
	} else if !slices.ContainsFunc(h.ran.Subscriptions(), func(s ran.Subscription) bool { return s.Owner == id }) {
		return httpapi.Errorf(http.StatusNotFound, "there is no subscription %.80q", id)
	}
	h.ran.DeleteFunc(func(s *ran.Subscription) bool {
		wanted := func(d subscription.Detail) bool { return d.ID == s.Detail }
		return s.Owner == id && (s.GNB != request.Meid || !slices.ContainsFunc(request.Details, wanted))
	})

	for _, detail := range request.Details {
		s := ran.Subscription{GNB: request.Meid, Client: client, Sink: h.termination.Sink(request.Meid, client), Owner: id, Detail: detail.ID}
		s.Function, s.Actions = request.RANFunctionID, actionsOf(detail)
		outcome := subscription.Instance{DetailID: detail.ID}
		if err := h.ran.Subscribe(s, func(r *e2ap.SubscriptionResponse) { outcome.E2ID = r.Instance }); err != nil {
			outcome.ErrorCause, outcome.ErrorSource = err.Error(), "E2Node"
		}
		if err := h.notify(request.Client, id, outcome); err != nil {
			return err
		}
	}
	return httpapi.WriteJSON(c, http.StatusCreated, subscription.Response{ID: jsondoc.ID(id), Instances: []subscription.Instance{}})
}

// idOf gives the same id to the requests of one client about the same events. An xApp that was killed and
// has started again so replaces its old subscription, even if it now wants another type of action.
func (h handlers) idOf(client string, r subscription.Request) string {
	sum := sha256.New()
	fmt.Fprintf(sum, "%s %q %q %d", h.run, client, r.Meid, r.RANFunctionID)
	for _, d := range r.Details {
		fmt.Fprintf(sum, "|%d %x", d.ID, []byte(d.Trigger))
		for _, a := range d.Actions {
			fmt.Fprintf(sum, ",%d %x", a.ID, []byte(a.Definition))
		}
	}
	return hex.EncodeToString(sum.Sum(nil)[:12])
}

func actionsOf(d subscription.Detail) (actions []e2ap.Action) {
	types := map[subscription.ActionType]e2ap.ActionType{subscription.Report: e2ap.Report, subscription.Insert: e2ap.Insert, subscription.Policy: e2ap.Policy}
	for _, a := range d.Actions {
		action := e2ap.Action{ID: a.ID, Type: types[a.Type]}
		if a.Subsequent != nil {
			after, _ := time.ParseDuration(strings.TrimPrefix(a.Subsequent.TimeToWait, "w")) // "zero" is the only one that fails
			action.Subsequent = aper.Some(e2ap.Subsequent{Halt: a.Subsequent.Type == "wait", After: after})
		}
		actions = append(actions, action)
	}
	return actions
}

func (h handlers) notify(client subscription.Endpoint, id string, outcome subscription.Instance) error {
	body, err := jsondoc.Encode(subscription.Response{ID: jsondoc.ID(id), Instances: []subscription.Instance{outcome}})
	if err == nil && client.HTTPPort != 0 {
		h.callbacks.Post(h.calls.BaseURL(net.JoinHostPort(client.Host, strconv.Itoa(int(client.HTTPPort))))+subscription.OutcomePath, body)
	}
	return err
}

// @summary	End a subscription, if it exists
// @tags		Subscriptions
// @param		id	path	string	true	"the SubscriptionId of the 201"
// @success	204
// @router		/ric/v1/subscriptions/{id} [delete]
func (h handlers) unsubscribe(c *gin.Context) error {
	h.ran.DeleteFunc(func(s *ran.Subscription) bool { return s.Owner != "" && s.Owner == c.Param("id") })
	return httpapi.WriteEmpty(c, http.StatusNoContent)
}

// @summary	List the E2 subscriptions, however they were made
// @tags		Subscriptions
// @success	200	{array}	subscription.Listed
// @router		/ric/v1/subscriptions [get]
func (h handlers) listSubscriptions(c *gin.Context) error {
	return httpapi.StreamList(c, "", h.ran.Subscriptions(), func(s ran.Subscription) subscription.Listed {
		return subscription.Listed{
			E2ID: int(s.Instance), Meid: s.GNB, Clients: []string{s.Client},
			Instances: []subscription.Instance{{DetailID: s.Detail, E2ID: s.Instance}},
		}
	})
}
