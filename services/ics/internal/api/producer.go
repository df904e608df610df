package api

import (
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
	"github.com/ricstack/ricstack/services/ics/internal/wire"
)

func (h handlers) registerProducerAPI(api *httpapi.API) {
	api.GET("/info-types", h.listProducerTypes)
	api.GET("/info-types/:infoTypeId", h.getProducerType)
	api.PUT("/info-types/:infoTypeId", h.putType)
	api.DELETE("/info-types/:infoTypeId", h.deleteType)
	api.GET("/info-producers", h.listProducers)
	api.GET("/info-producers/:infoProducerId", h.getProducer)
	api.PUT("/info-producers/:infoProducerId", h.putProducer)
	api.DELETE("/info-producers/:infoProducerId", h.deleteProducer)
	api.GET("/info-producers/:infoProducerId/status", h.getProducerStatus)
	api.GET("/info-producers/:infoProducerId/info-jobs", h.listProducerJobs)
}

// @summary	List the types
// @tags		Data producer
// @success	200	{array}	string
// @router		/data-producer/v1/info-types [get]
func (h handlers) listProducerTypes(c *gin.Context) error { return h.listTypeIDs(c) }

// @summary	Read a type
// @tags		Data producer
// @param		infoTypeId	path		string	true	"the type"
// @success	200			{object}	ics.Type
// @failure	404			{object}	httpapi.ProblemDetails
// @router		/data-producer/v1/info-types/{infoTypeId} [get]
func (h handlers) getProducerType(c *gin.Context) error {
	t, err := h.Type(c.Request.Context(), c.Param("infoTypeId"))
	return reply(c, ics.Type(t), err)
}

// @summary		Create or replace a type
// @description	Every type subscription hears of it. The type's jobs are not checked again.
// @tags			Data producer
// @param			infoTypeId	path	string		true	"the type; name_MAJOR.MINOR.PATCH gives it a version"
// @param			body		body	ics.Type	true	"the type"
// @success		200
// @success		201
// @failure		400	{object}	httpapi.ProblemDetails
// @router			/data-producer/v1/info-types/{infoTypeId} [put]
func (h handlers) putType(c *gin.Context) error {
	t := ics.Type{ID: c.Param("infoTypeId")}
	if err := httpapi.DecodeObject(c, &t); err != nil {
		return err
	}
	if err := object("info_job_data_schema", t.Schema); err != nil {
		return err
	}
	if string(t.Information) == "null" {
		t.Information = nil
	}
	created, err := h.PutType(c.Request.Context(), coord.Type(t))
	return replyPut(c, created, err)
}

// @summary		Delete a type and its jobs
// @description	409 while a producer supports the type.
// @tags			Data producer
// @param			infoTypeId	path	string	true	"the type"
// @success		204
// @failure		404,409	{object}	httpapi.ProblemDetails
// @router			/data-producer/v1/info-types/{infoTypeId} [delete]
func (h handlers) deleteType(c *gin.Context) error {
	return replyDeleted(c, h.DeleteType(c.Request.Context(), c.Param("infoTypeId")))
}

// @summary	List the producers
// @tags		Data producer
// @param		infoTypeId	query	string	false	"only those that support this type"
// @success	200			{array}	string
// @router		/data-producer/v1/info-producers [get]
func (h handlers) listProducers(c *gin.Context) error {
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	producers, err := h.Producers(c.Request.Context(), optional(query, "infoTypeId", "info_type_id"))
	return replyIDs(c, coord.ProducerIDs(producers), err)
}

// @summary	Read a producer's registration
// @tags		Data producer
// @param		infoProducerId	path		string	true	"the producer"
// @success	200				{object}	ics.Registration
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/data-producer/v1/info-producers/{infoProducerId} [get]
func (h handlers) getProducer(c *gin.Context) error {
	p, err := h.Producer(c.Request.Context(), c.Param("infoProducerId"))
	return reply(c, ics.Registration(p.Registration), err)
}

// @summary		Register a producer
// @description	After the answer the producer is sent all its jobs, even if nothing has changed. 404 means that a type is unknown.
// @tags			Data producer
// @param			infoProducerId	path	string				true	"the producer"
// @param			body			body	ics.Registration	true	"its types and callbacks"
// @success		200
// @success		201
// @failure		400,404	{object}	httpapi.ProblemDetails
// @router			/data-producer/v1/info-producers/{infoProducerId} [put]
func (h handlers) putProducer(c *gin.Context) error {
	var r ics.Registration
	if err := httpapi.DecodeObject(c, &r); err != nil {
		return err
	}
	if err := present("supported_info_types", r.Types != nil); err != nil {
		return err
	}
	if err := checkCallbackURL(c, "info_job_callback_url", r.JobURL); err != nil {
		return err
	}
	if err := checkCallbackURL(c, "info_producer_supervision_callback_url", r.SupervisionURL); err != nil {
		return err
	}
	created, err := h.PutProducer(c.Request.Context(), c.Param("infoProducerId"), coord.Registration(r))
	return replyPut(c, created, err)
}

// @summary	Remove a producer, and keep its types and jobs
// @tags		Data producer
// @param		infoProducerId	path	string	true	"the producer"
// @success	204
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/data-producer/v1/info-producers/{infoProducerId} [delete]
func (h handlers) deleteProducer(c *gin.Context) error {
	return replyDeleted(c, h.DeleteProducer(c.Request.Context(), c.Param("infoProducerId")))
}

// @summary	Read the outcome of a producer's last supervision
// @tags		Data producer
// @param		infoProducerId	path		string	true	"the producer"
// @success	200				{object}	ics.ProducerStatus
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/data-producer/v1/info-producers/{infoProducerId}/status [get]
func (h handlers) getProducerStatus(c *gin.Context) error {
	p, err := h.Producer(c.Request.Context(), c.Param("infoProducerId"))
	return reply(c, ics.ProducerStatus{State: wire.Status(p.Enabled())}, err)
}

// @summary	List the jobs that a producer supports
// @tags		Data producer
// @param		infoProducerId	path	string	true	"the producer"
// @param		If-None-Match	header	string	false	"the ETag of an earlier answer"
// @success	200				{array}	ics.Job
// @success	304
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/data-producer/v1/info-producers/{infoProducerId}/info-jobs [get]
func (h handlers) listProducerJobs(c *gin.Context) error {
	ctx := c.Request.Context()
	p, err := h.Producer(ctx, c.Param("infoProducerId"))
	if err != nil {
		return err
	}
	// The revision is read first: a list may be newer than its ETag, and never older.
	revision, err := h.JobsRevision(ctx, p)
	if err != nil {
		return err
	}
	etag := fmt.Sprintf(`"%x"`, revision)
	if c.GetHeader("If-None-Match") == etag {
		c.Header("ETag", etag)
		return httpapi.WriteEmpty(c, http.StatusNotModified)
	}
	jobs, err := h.JobsOf(ctx, p)
	if err != nil {
		return err
	}
	c.Header("ETag", etag)
	return httpapi.StreamList(c, "", jobs, wire.Job)
}
