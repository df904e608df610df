package api

import (
	"fmt"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/push"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

type routesView struct {
	Routes []routeView `json:"routes"`
	// Meids maps each RAN node to its E2 termination.
	Meids     map[string]string `json:"meids"`
	Processes []processView     `json:"processes"`
} // @name Routes

type routeView struct {
	// Label is the type as logs show it.
	Label string `json:"label" example:"20010 (A1_POLICY_REQ)"`
	Type  int32  `json:"type" example:"20010"`
	SubID int32  `json:"subId" example:"20008"`
	// To is written as in a route table: each ";" group gets a copy, and its "," members take turns.
	To string `json:"to" example:"127.0.0.1:4560"`
} // @name Route

type processView struct {
	Address string `json:"address"`
	Control string `json:"control"`
	// Table says how far the current table has got, and Since from when.
	Table  string    `json:"table" enums:"pending,accepted,sent,refused,no_answer,unreachable"`
	Since  time.Time `json:"since"`
	Detail string    `json:"detail,omitempty"`
} // @name Process

type endpoint struct {
	Address string `json:"address" validate:"required"`
	Port    uint16 `json:"port" validate:"required"`
} // @name Endpoint

type subscriber struct {
	Address string `json:"address" validate:"required"`
	Port    uint16 `json:"port" validate:"required"`
	ID      *int32 `json:"subscription_id" validate:"required"`
} // @name Subscriber

type termination struct {
	Address string   `json:"E2TAddress" validate:"required" example:"127.0.0.1:38000"`
	Nodes   []string `json:"ranNamelist"`
} // @name Termination

func (e endpoint) addr() (string, error) {
	addr := net.JoinHostPort(e.Address, fmt.Sprint(e.Port))
	if err := rmr.CheckAddr(addr); err != nil {
		return "", httpapi.Errorf(http.StatusBadRequest, "address and port: %v", err)
	}
	return addr, nil
}

func readSubscriber(c *gin.Context) (id int32, addr string, _ error) {
	var s subscriber
	if err := httpapi.DecodeObject(c, &s); err != nil {
		return 0, "", err
	}
	if s.ID == nil {
		return 0, "", httpapi.Errorf(http.StatusBadRequest, "/subscription_id: required")
	}
	addr, err := endpoint{s.Address, s.Port}.addr()
	return *s.ID, addr, err
}

func readTermination(c *gin.Context) (t termination, _ error) {
	if err := httpapi.DecodeObject(c, &t); err != nil {
		return t, err
	}
	if err := rmr.CheckAddr(t.Address); err != nil {
		return t, httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	return t, nil
}

// @summary	Show the route table, and which processes have it
// @tags		Routes
// @success	200	{object}	routesView
// @router		/ric/v1/routes [get]
func (h handlers) routes(c *gin.Context) error {
	table := push.RMRTable(h.registry.Routes())
	view := routesView{Meids: table.Owners, Processes: []processView{}}
	for _, key := range table.Keys() {
		view.Routes = append(view.Routes, routeView{key.Type.String(), int32(key.Type), key.SubID, table.Routes[key].String()})
	}
	for _, d := range h.registry.Deliveries() {
		view.Processes = append(view.Processes, processView{d.Addr, d.Control, string(d.Outcome), d.At, d.Detail})
	}
	return httpapi.WriteJSON(c, http.StatusOK, view)
}

// @summary	Route the indications of an E2 subscription to one more endpoint
// @tags		Routes
// @param		body	body	subscriber	true	"the xApp's RMR endpoint, and the id that the indications carry"
// @success	201
// @failure	400,429,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/handles/xapp-subscription-handle [post]
func (h handlers) subscribe(c *gin.Context) error {
	id, addr, err := readSubscriber(c)
	if err != nil {
		return err
	}
	return done(c, http.StatusCreated, h.registry.Subscribe(c.Request.Context(), id, addr))
}

// @summary	Stop routing the indications of an E2 subscription to an endpoint
// @tags		Routes
// @param		body	body	subscriber	true	"as it was posted"
// @success	200		"it is removed"
// @success	204		"it was not there"
// @failure	400,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/handles/xapp-subscription-handle [delete]
func (h handlers) unsubscribe(c *gin.Context) error {
	id, addr, err := readSubscriber(c)
	if err != nil {
		return err
	}
	found, err := h.registry.Unsubscribe(c.Request.Context(), id, addr)
	if !found {
		return done(c, http.StatusNoContent, err)
	}
	return done(c, http.StatusOK, err)
}

// @summary	Replace the endpoints that get the indications of an E2 subscription
// @tags		Routes
// @param		id		path	integer		true	"the id that the indications carry"
// @param		body	body	[]endpoint	true	"the xApps' RMR endpoints"
// @success	201
// @failure	400,429,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/handles/xapp-subscription-handle/{id} [put]
func (h handlers) setSubscribers(c *gin.Context) error {
	id, err := strconv.ParseInt(c.Param("id"), 10, 32)
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "the subscription id %.40q is not a 32-bit number", c.Param("id"))
	}
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return err
	}
	var endpoints []endpoint
	if body, err = textfile.Decode(body); err == nil {
		err = jsondoc.Decode(body, &endpoints)
	}
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	addrs := make([]string, len(endpoints))
	for i, e := range endpoints {
		if addrs[i], err = e.addr(); err != nil {
			return err
		}
	}
	return done(c, http.StatusCreated, h.registry.SetSubscribers(c.Request.Context(), int32(id), addrs))
}

// @summary	Add an E2 termination, or replace the list of its RAN nodes
// @tags		Routes
// @param		body	body	termination	true	"its RMR endpoint, and the meids of its nodes"
// @success	201
// @failure	400,429,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/handles/e2t [post]
func (h handlers) putTermination(c *gin.Context) error {
	t, err := readTermination(c)
	if err != nil {
		return err
	}
	return done(c, http.StatusCreated, h.registry.PutTermination(c.Request.Context(), registry.Termination{Addr: t.Address, Nodes: t.Nodes}))
}

// @summary	Remove an E2 termination with its RAN nodes
// @tags		Routes
// @param		body	body	termination	true	"only the address counts"
// @success	201		"as from O-RAN SC's routing manager"
// @failure	400,503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/handles/e2t [delete]
func (h handlers) removeTermination(c *gin.Context) error {
	t, err := readTermination(c)
	if err != nil {
		return err
	}
	return done(c, http.StatusCreated, h.registry.RemoveTermination(c.Request.Context(), t.Address))
}
