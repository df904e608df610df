// Package api serves the gateway's own routes, which tell of all the daemons together.
//
//	@title			Gateway
//	@version		1.0.0
//	@description	One front door. Every route of the daemon NAME is also served under /api/NAME. **[Try the APIs of all the daemons](/gateway/swagger)**
//	@license.name	Apache-2.0
//	@produce		json
package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/gateway/internal/journey"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
	"github.com/ricstack/ricstack/services/gateway/internal/upstream"
)

const prefix = "/gateway/v1"

// Register adds the API to the server. The client must have no credentials of its own.
func Register(s *httpapi.Server, daemons routes.Daemons, client *httpcall.Client) {
	h := handlers{daemons, client}
	api := s.API(prefix, httpapi.Style{Write: httpapi.Problem})
	api.GET("/daemons", h.survey)
	api.GET("/policies/:id/journey", h.journey)
	h.registerSwagger(s)
}

type handlers struct {
	daemons routes.Daemons
	client  *httpcall.Client
}

func (h handlers) caller(c *gin.Context) upstream.Client {
	return upstream.Client{Daemons: h.daemons, HTTP: h.client, Authorization: c.GetHeader("Authorization")}
}

// upstreamFailure is the reply when a daemon that the answer depends on has given none.
func upstreamFailure(err error) error {
	status := http.StatusBadGateway
	switch refused := httpcall.Status(err); {
	case errors.Is(err, upstream.ErrNotListed):
		status = http.StatusNotFound
	case errors.Is(err, context.DeadlineExceeded):
		status = http.StatusGatewayTimeout
	case refused == http.StatusUnauthorized, refused == http.StatusForbidden:
		status = http.StatusForbidden // the gateway did accept the caller
	}
	return httpapi.Errorf(status, "%v", err)
}

// @summary		List the daemons, with their health and figures
// @description	Each is asked now, and has four seconds to answer.
// @tags			gateway
// @success		200	{array}	gateway.Daemon
// @router			/gateway/v1/daemons [get]
func (h handlers) survey(c *gin.Context) error {
	return httpapi.WriteList(c, http.StatusOK, h.caller(c).Survey(c.Request.Context()))
}

// @summary		Follow a policy from the agent to the xApps
// @description	The first hop that is not done is where it stopped, and its detail says why.
// @tags			gateway
// @param			id				path		string	true	"the policy's id at the agent"
// @success		200				{object}	gateway.Journey
// @failure		403,404,502,504	{object}	httpapi.ProblemDetails
// @router			/gateway/v1/policies/{id}/journey [get]
func (h handlers) journey(c *gin.Context) error {
	j, err := journey.Trace(c.Request.Context(), h.caller(c), c.Param("id"))
	if httpcall.Status(err) == http.StatusNotFound {
		return httpapi.Errorf(http.StatusNotFound,
			"policy-agent has no policy %q; it stores only what a RIC has accepted, so a put that was refused leaves no journey", c.Param("id"))
	}
	if err != nil {
		return upstreamFailure(err)
	}
	return httpapi.WriteJSON(c, http.StatusOK, j)
}
