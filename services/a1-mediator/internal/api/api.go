// Package api serves the mediator's northbound routes: those of the Python original under /a1-p, and
// the same under /A1-P/v2 for the Go original. They differ only in the shape of a status.
//
//	@title			A1 mediator
//	@version		2.1.0
//	@description	Policy types and policies of a Near-RT RIC. /a1-p and /A1-P/v2 show the same store.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

// A DataSender passes a job's data on to xApps.
type DataSender interface {
	SendJobData(a1.JobData) error
}

type handlers struct {
	mediator *policy.Mediator
	data     DataSender
}

// Register adds the routes to the daemon.
func Register(d *daemon.Daemon, mediator *policy.Mediator, data DataSender) {
	h := handlers{mediator, data}
	style := httpapi.Style{Write: httpapi.Problem, Status: statusOf}
	for prefix, status := range map[string]httpapi.Handler{"/a1-p": h.instanceStatus, "/A1-P/v2": h.enforcement} {
		api := d.HTTP.API(prefix, style)
		api.Probe("/healthcheck", h.healthcheck)
		api.GET("/policytypes", h.listTypes)
		api.PUT("/policytypes/:type", h.putType)
		api.GET("/policytypes/:type", h.getType)
		api.DELETE("/policytypes/:type", h.deleteType)
		api.GET("/policytypes/:type/policies", h.listPolicies)
		api.PUT("/policytypes/:type/policies/:id", h.putPolicy)
		api.GET("/policytypes/:type/policies/:id", h.getPolicy)
		api.DELETE("/policytypes/:type/policies/:id", h.deletePolicy)
		api.GET("/policytypes/:type/policies/:id/status", status)
		api.GET("/policytypes/:type/policies/:id/journey", h.journey)
	}
	d.HTTP.API("", style).POST("/data-delivery", h.deliverData)
	d.HTTP.API("", style).POST("/data-delivery/:job", h.deliverBareData)

	// Where the Python original has these two.
	d.HTTP.Handle(http.MethodGet, "/a1-p/metrics", d.ServeMetrics)
	d.HTTP.Handle(http.MethodGet, "/ui/", func(c *gin.Context) error {
		c.Redirect(http.StatusFound, "../swagger/index.html")
		return nil
	})
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, policy.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, policy.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, sdl.ErrUnavailable):
		return http.StatusServiceUnavailable
	}
	return 0
}

// @summary	Check that the store answers
// @tags		Health
// @success	200
// @failure	500	{object}	httpapi.ProblemDetails
// @router		/a1-p/healthcheck [get]
// @router		/A1-P/v2/healthcheck [get]
func (h handlers) healthcheck(c *gin.Context) error {
	if err := h.mediator.Ping(c.Request.Context()); err != nil {
		return httpapi.Errorf(http.StatusInternalServerError, "%v", err)
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}
