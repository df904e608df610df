// Package api serves the three APIs of ICS over the one set of rules.
//
//	@title			Information Coordination Service
//	@version		1.0.0
//	@description	Consumers order data as jobs of an information type, and ICS hands each job to the producers that support its type. A job made through the consumer API is also seen through A1-EI, and the other way round.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/authz"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

type handlers struct{ *coord.Coordinator }

// Register adds the APIs to the server.
func Register(s *httpapi.Server, c *coord.Coordinator) {
	h := handlers{c}
	style := httpapi.Style{Write: httpapi.Problem, Status: statusOf}
	s.API("", style).GET("/status", h.getStatus)
	h.registerProducerAPI(s.API("/data-producer/v1", style))
	h.registerConsumerAPI(s.API("/data-consumer/v1", style))
	h.registerA1EI(s.API("/A1-EI/v1", style))
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, coord.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, coord.ErrDenied):
		return http.StatusUnauthorized
	case errors.Is(err, coord.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, coord.ErrConflict):
		return http.StatusConflict
	case errors.Is(err, sqldb.ErrUnavailable), errors.Is(err, leader.ErrBusy), errors.Is(err, coord.ErrNoVerdict):
		return http.StatusServiceUnavailable
	}
	return 0
}

type serviceStatus struct {
	Status    string `json:"status" example:"success"`
	Producers int    `json:"no_of_producers"`
	Types     int    `json:"no_of_types"`
	Jobs      int    `json:"no_of_jobs"`
} // @name ServiceStatus

// @summary	Count the producers, types and jobs
// @tags		Status
// @success	200	{object}	serviceStatus
// @router		/status [get]
func (h handlers) getStatus(c *gin.Context) error {
	n, err := h.Counts(c.Request.Context())
	return reply(c, serviceStatus{"success", n.Producers, n.Types, n.Jobs}, err)
}

func token(c *gin.Context) string { return authz.BearerToken(c.GetHeader("Authorization")) }

// optional returns the first of the parameters that is given and not empty, or nil.
func optional(query url.Values, names ...string) *string {
	for _, name := range names {
		if value := query.Get(name); value != "" {
			return &value
		}
	}
	return nil
}

// The four ways to answer. Each returns err if there is one.

func reply(c *gin.Context, v any, err error) error {
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, v)
}

func replyIDs(c *gin.Context, ids []string, err error) error {
	if err != nil {
		return err
	}
	return httpapi.WriteList(c, http.StatusOK, ids)
}

func replyPut(c *gin.Context, created bool, err error) error {
	switch {
	case err != nil:
		return err
	case created:
		return httpapi.WriteEmpty(c, http.StatusCreated)
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}

func replyDeleted(c *gin.Context, err error) error {
	if err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusNoContent)
}

// The checks of a body's members. Each names the member in its 400.

func badMember(name string, reason any) error {
	return httpapi.Errorf(http.StatusBadRequest, "/%s: %v", name, reason)
}

func present(name string, given bool) error {
	if !given {
		return badMember(name, "is missing")
	}
	return nil
}

func object(name string, value json.RawMessage) error {
	if value != nil && !jsondoc.IsObject(value) {
		return badMember(name, "want an object")
	}
	return present(name, value != nil)
}

func checkCallbackURL(c *gin.Context, name, text string) error {
	if err := httpapi.Calls(c).Check(text); err != nil && text != "" {
		return badMember(name, err)
	}
	return present(name, text != "")
}
