// Package api serves the simulator's routes: O-RAN SC's subscription manager's under /ric/v1, and its own
// under /sim and /drax.
//
//	@title			E2 simulator
//	@version		1.0.0
//	@description	Subscriptions to simulated gNBs, their traffic and its figures, and the UEs of a dRAX CU.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/e2-sim/internal/bus"
	"github.com/ricstack/ricstack/services/e2-sim/internal/cu"
	"github.com/ricstack/ricstack/services/e2-sim/internal/ran"
	"github.com/ricstack/ricstack/services/e2-sim/internal/termination"
)

type handlers struct {
	ran         *ran.RAN
	termination *termination.Termination
	cu          *cu.CU // nil without NATS
	calls       *httpcall.Policy
	callbacks   *callback.Sender
	run         string // differs with each start, so that no subscription id comes back
}

// Register adds the routes and the metrics to the daemon.
func Register(d *daemon.Daemon, r *ran.RAN, t *termination.Termination, c *cu.CU) {
	h := handlers{r, t, c, d.Calls, d.Callbacks(), rand.Text()}
	api := d.HTTP.API("", httpapi.Style{Write: httpapi.Problem, Status: statusOf})
	api.POST("/ric/v1", h.subscribe)
	api.POST("/ric/v1/subscriptions", h.subscribe)
	api.GET("/ric/v1/subscriptions", h.listSubscriptions)
	api.DELETE("/ric/v1/subscriptions/:id", h.unsubscribe)

	api.GET("/sim/gnbs", h.listGNBs)
	api.GET("/sim/traffic", h.getTraffic)
	api.PUT("/sim/traffic", h.putTraffic)
	api.GET("/sim/stats", h.getStats)
	api.DELETE("/sim/stats", h.resetStats)

	api.GET("/drax/ues", h.needCU(h.listUEs))
	api.POST("/drax/ues", h.needCU(h.addUEs))
	api.DELETE("/drax/ues/:id", h.needCU(h.releaseUE))
	api.POST("/drax/ues/:id/modify", h.needCU(h.modifyUE))

	counter := func(name, help string, pick func(ran.Counts) uint64) {
		d.Counter("ricstack_e2sim_"+name+"_total", help, func() float64 { return float64(pick(r.Lifetime())) })
	}
	counter("indications", "Indications that were sent.", func(c ran.Counts) uint64 { return c.Indications })
	counter("accepted", "Inserts that were answered with an acknowledge.", func(c ran.Counts) uint64 { return c.Accepted })
	counter("rejected", "Inserts that were answered with a reject.", func(c ran.Counts) uint64 { return c.Rejected })
	counter("late", "Answers that came after the time to wait.", func(c ran.Counts) uint64 { return c.Late })
	counter("unanswered", "Inserts that got no answer.", func(c ran.Counts) uint64 { return c.Unanswered })
	counter("invalid", "Control requests that answered no suspended call.", func(c ran.Counts) uint64 { return c.Invalid })
}

func statusOf(err error) int {
	_, inDocument := errors.AsType[*jsondoc.Error](err)
	switch {
	case inDocument:
		return http.StatusBadRequest
	case errors.Is(err, cu.ErrNoUE):
		return http.StatusNotFound
	case errors.Is(err, cu.ErrState):
		return http.StatusConflict
	case errors.Is(err, cu.ErrFull):
		return http.StatusTooManyRequests
	case errors.Is(err, ran.ErrUnknownGNB), errors.Is(err, bus.ErrDown):
		return http.StatusServiceUnavailable
	}
	return 0
}

// decodeStrictly refuses unknown members, since a misspelt one would silently change nothing.
func decodeStrictly(c *gin.Context, v any) error {
	body, err := httpapi.ReadObject(c)
	if err == nil {
		err = jsondoc.Decode(body, v)
	}
	if err != nil {
		return err
	}
	strict := json.NewDecoder(bytes.NewReader(body))
	strict.DisallowUnknownFields()
	if err := strict.Decode(v); err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%.200s", strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

type gnb struct {
	Name     string `json:"name"`
	PLMN     string `json:"plmn" example:"00f110"`
	ID       uint32 `json:"id"`
	Function uint16 `json:"ran_function_id"`
} // @name GNB

// @summary	List the gNBs
// @tags		Simulator
// @success	200	{array}	gnb
// @router		/sim/gnbs [get]
func (h handlers) listGNBs(c *gin.Context) error {
	return httpapi.StreamList(c, "", h.ran.GNBs, func(g ran.GNB) gnb {
		return gnb{g.Name, fmt.Sprintf("%x", g.Node.PLMN), g.Node.ID, h.ran.Function}
	})
}

// @summary	Get the traffic of each subscription
// @tags		Simulator
// @success	200	{object}	ran.Traffic
// @router		/sim/traffic [get]
func (h handlers) getTraffic(c *gin.Context) error {
	return httpapi.WriteJSON(c, http.StatusOK, h.ran.CurrentTraffic())
}

// @summary	Change the traffic of each subscription
// @tags		Simulator
// @param		body	body		ran.Traffic	true	"a rate or profiles that are left out stay as they are"
// @success	200		{object}	ran.Traffic
// @failure	400		{object}	httpapi.ProblemDetails
// @router		/sim/traffic [put]
func (h handlers) putTraffic(c *gin.Context) error {
	traffic := h.ran.CurrentTraffic()
	traffic.Count = 0
	if err := decodeStrictly(c, &traffic); err != nil {
		return err
	}
	if err := h.ran.SetTraffic(traffic); err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, traffic)
}

// @summary	Get the counts and the latency since the last reset
// @tags		Simulator
// @success	200	{object}	ran.Stats
// @router		/sim/stats [get]
func (h handlers) getStats(c *gin.Context) error {
	return httpapi.WriteJSON(c, http.StatusOK, h.ran.Stats(false))
}

// @summary	Reset the counts and the latency, and get their last values
// @tags		Simulator
// @success	200	{object}	ran.Stats
// @router		/sim/stats [delete]
func (h handlers) resetStats(c *gin.Context) error {
	return httpapi.WriteJSON(c, http.StatusOK, h.ran.Stats(true))
}
