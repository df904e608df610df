// Package api serves the manager's routes: those of O-RAN SC's xApp manager and routing manager under
// /ric/v1, and dRAX's for the options of an xApp.
//
//	@title			xApp manager
//	@version		0.3.3
//	@description	Registered xApps, the RMR routes that follow from them, and their configuration.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/xapps"
)

type handlers struct {
	registry *registry.Registry
	xapps    *xapps.Client
	store    daemon.Dependency
}

// Register adds the routes to the daemon.
func Register(d *daemon.Daemon, r *registry.Registry, client *xapps.Client, store daemon.Dependency) {
	h := handlers{r, client, store}
	style := httpapi.Style{Write: httpapi.Problem, Status: statusOf}

	api := d.HTTP.API("/ric/v1", style)
	api.Probe("/health/alive", h.alive)
	api.Probe("/health/ready", h.ready)
	api.POST("/register", h.register)
	api.POST("/deregister", h.deregister)
	api.GET("/xapps", h.listXApps)
	api.GET("/xapps/:name", h.getXApp)
	api.GET("/xapps/:name/instances/:instance", h.getInstance)
	api.GET("/config", h.listDescriptors)
	api.GET("/config/:element", h.listElements)

	api.POST("/subscriptions", h.addWebhook)
	api.GET("/subscriptions", h.listWebhooks)
	api.GET("/subscriptions/:id", h.getWebhook)
	api.PUT("/subscriptions/:id", h.replaceWebhook)
	api.DELETE("/subscriptions/:id", h.removeWebhook)

	api.GET("/routes", h.routes)
	api.POST("/handles/xapp-subscription-handle", h.subscribe)
	api.DELETE("/handles/xapp-subscription-handle", h.unsubscribe)
	api.PUT("/handles/xapp-subscription-handle/:id", h.setSubscribers)
	api.POST("/handles/e2t", h.putTermination)
	api.DELETE("/handles/e2t", h.removeTermination)

	options := d.HTTP.API("/xappconfiguration", style)
	options.GET("/config/:name", h.getOptions)
	options.GET("/metadata/:name", h.getMetadata)
	options.GET("/readme/:name", h.getReadme)
	options.PUT("/config/:name", h.changeOptions)
	options.POST("/config/:name", h.changeOptions)
	options.DELETE("/config/:name", h.changeOptions)
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, registry.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, registry.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, registry.ErrFull):
		return http.StatusTooManyRequests
	case errors.Is(err, sdl.ErrUnavailable), errors.Is(err, registry.ErrBusy):
		return http.StatusServiceUnavailable
	}
	return 0
}

// done replies with the status alone, unless there is an error.
func done(c *gin.Context, status int, err error) error {
	if err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, status)
}

// @summary	Check that the process serves
// @tags		Health
// @success	200
// @router		/ric/v1/health/alive [get]
func (h handlers) alive(c *gin.Context) error { return httpapi.WriteEmpty(c, http.StatusOK) }

// @summary	Check that registrations can be stored
// @tags		Health
// @success	200
// @failure	503	{object}	httpapi.ProblemDetails
// @router		/ric/v1/health/ready [get]
func (h handlers) ready(c *gin.Context) error {
	return done(c, http.StatusOK, h.store.Ping(c.Request.Context()))
}
