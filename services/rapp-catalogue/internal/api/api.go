// Package api serves the catalogue, in which an rApp is called a service.
//
//	@title			rApp catalogue
//	@version		1.0.0
//	@description	Where rApps register themselves, for others to find.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/rapp-catalogue/internal/store"
)

// Register adds the API to the server.
func Register(s *httpapi.Server, entries *store.Store) {
	h := handlers{entries}
	api := s.API("", httpapi.Style{Write: writeProblem, Status: statusOf})
	api.GET("/services", h.list)
	api.GET("/services/:name", h.get)
	api.PUT("/services/:name", h.put)
	api.DELETE("/services/:name", h.delete)
}

type problem struct {
	Detail string `json:"detail" example:"Service energy-saver not found"`
	Status int    `json:"status" example:"404"`
} // @name Problem

func writeProblem(c *gin.Context, e *httpapi.Error) {
	_ = httpapi.WriteJSON(c, e.Status, problem{e.Detail, e.Status}) // it always encodes
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, store.ErrUnstorable):
		return http.StatusBadRequest
	case errors.Is(err, sqldb.ErrUnavailable):
		return http.StatusServiceUnavailable
	}
	return 0
}

type handlers struct{ entries *store.Store }

type registration struct {
	// A number is taken as it is written.
	Version     jsondoc.ID `json:"version" binding:"required" swaggertype:"string" example:"1.0.0"`
	DisplayName string     `json:"display_name,omitempty" example:"Energy saver"`
	Description string     `json:"description,omitempty" example:"Puts idle cells to sleep"`
} // @name Registration

type service struct {
	Name string `json:"name" binding:"required" example:"energy-saver"`
	registration
	// The day of the latest PUT, in UTC.
	Registered string `json:"registrationDate" binding:"required" format:"date"`
} // @name Service

func serviceOf(e store.Entry) service {
	return service{e.Name, registration{jsondoc.ID(e.Version), e.DisplayName, e.Description}, e.Registered.Format(time.DateOnly)}
}

// @summary	List the services, by name
// @tags		services
// @success	200	{array}	service
// @router		/services [get]
func (h handlers) list(c *gin.Context) error {
	entries, err := h.entries.All(c.Request.Context())
	if err != nil {
		return err
	}
	return httpapi.StreamList(c, "", entries, serviceOf)
}

// @summary	Read a service
// @tags		services
// @param		name	path		string	true	"the service"
// @success	200		{object}	service
// @failure	404		{object}	problem
// @router		/services/{name} [get]
func (h handlers) get(c *gin.Context) error {
	entry, found, err := h.entries.Get(c.Request.Context(), c.Param("name"))
	if err != nil {
		return err
	}
	if !found {
		return httpapi.Errorf(http.StatusNotFound, "Service %s not found", c.Param("name"))
	}
	return httpapi.WriteJSON(c, http.StatusOK, serviceOf(entry))
}

// @summary	Register a service, or replace its entry
// @tags		services
// @param		name	path	string			true	"the service"
// @param		body	body	registration	true	"the entry"
// @success	200
// @success	201
// @header		201	{string}	Location	"the entry's URL"
// @failure	400	{object}	problem
// @router		/services/{name} [put]
func (h handlers) put(c *gin.Context) error {
	var r registration
	if err := httpapi.DecodeObject(c, &r); err != nil {
		return err
	}
	if strings.TrimSpace(string(r.Version)) == "" {
		return httpapi.Errorf(http.StatusBadRequest, "Service is missing required property: version")
	}
	name := c.Param("name")
	created, err := h.entries.Put(c.Request.Context(), store.Entry{
		Name: name, Version: string(r.Version), DisplayName: r.DisplayName, Description: r.Description, Registered: time.Now(),
	})
	if err != nil {
		return err
	}
	if !created {
		return httpapi.WriteEmpty(c, http.StatusOK)
	}
	c.Header("Location", httpapi.Absolute(c, "/services/"+httpcall.Segment(name)))
	return httpapi.WriteEmpty(c, http.StatusCreated)
}

// @summary	Remove a service
// @tags		services
// @param		name	path	string	true	"the service"
// @success	204		"also if there was none"
// @router		/services/{name} [delete]
func (h handlers) delete(c *gin.Context) error {
	if err := h.entries.Delete(c.Request.Context(), c.Param("name")); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusNoContent)
}
