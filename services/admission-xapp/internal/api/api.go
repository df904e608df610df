// Package api shows what the xApp is doing. The routes that every xApp has are the SDK's.
//
//	@title			Admission control xApp
//	@version		1.0.0
//	@description	The subscriptions, policies and decisions of the xApp. Policies are set through A1.
//	@license.name	Apache-2.0
//	@produce		json
package api

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/admission"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/e2"
)

// Parts are what the routes and the metrics read.
type Parts struct {
	Mode       e2.Mode
	PolicyType a1.TypeID
	Controller *admission.Controller
	Handler    *e2.Handler
	Subscriber *e2.Subscriber
}

// Register adds the routes and the metrics to the xApp.
func Register(app *xapp.App, p Parts) {
	api := app.HTTP.API("", httpapi.Style{Write: httpapi.Problem})
	api.GET("/status", p.getStatus)
	api.GET("/policy-type", p.getPolicyType)

	app.Counter("ricstack_admission_indications_total", "E2AP indications that were decoded.", func() float64 { return float64(p.Handler.Indications.Load()) })
	app.Counter("ricstack_admission_accepted_total", "SgNB Addition Requests that were accepted.", func() float64 { return float64(p.status().Accepted) })
	app.Counter("ricstack_admission_rejected_total", "SgNB Addition Requests that were rejected.", func() float64 { return float64(p.status().Rejected) })
	app.Counter("ricstack_admission_answers_total", "Control requests that were sent.", func() float64 { return float64(p.Handler.Answers.Load()) })
	app.Gauge("ricstack_admission_gnbs_unsubscribed", "gNBs at which there is no subscription yet.", func() (n float64) {
		for _, s := range p.Subscriber.Subscriptions() {
			if !s.Subscribed {
				n++
			}
		}
		return n
	})
}

type status struct {
	Mode          string         `json:"mode" enums:"E2AP_PROC_ONLY,REPORT,CONTROL"`
	Subscriptions []subscription `json:"subscriptions"`
	Indications   uint64         `json:"indications"`
	Accepted      uint64         `json:"accepted"`
	Rejected      uint64         `json:"rejected"`
	Answers       uint64         `json:"answers"`
	Classes       []class        `json:"classes"`
} // @name Status

type subscription struct {
	GNB        string `json:"gnb"`
	Subscribed bool   `json:"subscribed"`
	Instance   uint16 `json:"instance,omitempty"`
	Error      string `json:"error,omitempty"`
} // @name Subscription

type class struct {
	// Class is the subscriber profile id, or 0 for the default class.
	Class         int     `json:"class"`
	Policy        string  `json:"policy,omitempty"`
	Enforce       bool    `json:"enforce"`
	WindowSeconds int     `json:"window_seconds"`
	Threshold     uint64  `json:"trigger_threshold"`
	Rate          float64 `json:"blocking_rate"`
	InWindow      uint64  `json:"in_window"`
	Accepted      uint64  `json:"accepted"`
	Rejected      uint64  `json:"rejected"`
} // @name Class

func (p Parts) status() status {
	states, total := p.Controller.States()
	s := status{
		Mode: string(p.Mode), Subscriptions: []subscription{}, Indications: p.Handler.Indications.Load(),
		Accepted: total.Accepted, Rejected: total.Requests - total.Accepted, Answers: p.Handler.Answers.Load(),
	}
	for _, sub := range p.Subscriber.Subscriptions() {
		s.Subscriptions = append(s.Subscriptions, subscription(sub))
	}
	for _, k := range states {
		if k.PolicyID != "" || k.Class == admission.DefaultClass {
			s.Classes = append(s.Classes, class{
				Class: k.Class, Policy: k.PolicyID, Enforce: k.Policy.Enforce, WindowSeconds: int(k.Policy.Window / time.Second),
				Threshold: k.Policy.Threshold, Rate: k.Policy.Rate, InWindow: k.InWindow, Accepted: k.Accepted, Rejected: k.Requests - k.Accepted,
			})
		}
	}
	return s
}

// @summary	Get the subscriptions, the policies in force, and the decisions since the start
// @tags		Admission
// @success	200	{object}	status
// @router		/status [get]
func (p Parts) getStatus(c *gin.Context) error {
	return httpapi.WriteJSON(c, http.StatusOK, p.status())
}

// @summary	Get the policy type, to be PUT to the A1 mediator
// @tags		Admission
// @success	200	{object}	object
// @router		/policy-type [get]
func (p Parts) getPolicyType(c *gin.Context) error {
	var policyType map[string]json.RawMessage
	if err := json.Unmarshal(admission.PolicyType, &policyType); err != nil {
		return err
	}
	policyType["policy_type_id"] = json.RawMessage(p.PolicyType.String())
	return httpapi.WriteJSON(c, http.StatusOK, policyType)
}
