package api

import (
	"encoding/json"
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
	"github.com/ricstack/ricstack/services/ics/internal/wire"
)

func (h handlers) registerConsumerAPI(api *httpapi.API) {
	api.GET("/info-types", h.listConsumerTypes)
	api.GET("/info-types/:infoTypeId", h.getConsumerType)
	api.GET("/info-jobs", h.listJobs)
	api.GET("/info-job-page", h.listJobPage)
	api.DELETE("/info-jobs", h.deleteJobs)
	api.GET("/info-jobs/:infoJobId", h.getJob)
	api.PUT("/info-jobs/:infoJobId", h.putJob)
	api.DELETE("/info-jobs/:infoJobId", h.deleteJob)
	api.GET("/info-jobs/:infoJobId/status", h.getJobStatus)
	api.GET("/info-type-subscription", h.listSubscriptions)
	api.GET("/info-type-subscription/:subscriptionId", h.getSubscription)
	api.PUT("/info-type-subscription/:subscriptionId", h.putSubscription)
	api.DELETE("/info-type-subscription/:subscriptionId", h.deleteSubscription)
}

type consumerType struct {
	Schema json.RawMessage `json:"job_data_schema" swaggertype:"object"`
	// Enabled while at least one of its producers is.
	Status    ics.Status `json:"type_status"`
	Producers int        `json:"no_of_producers"`
} // @name ConsumerType

type subscription struct {
	URL   string `json:"status_result_uri" binding:"required"`
	Owner string `json:"owner" binding:"required"`
} // @name TypeSubscription

// @summary	List the types
// @tags		Data consumer
// @success	200	{array}	string
// @router		/data-consumer/v1/info-types [get]
func (h handlers) listConsumerTypes(c *gin.Context) error { return h.listTypeIDs(c) }

// @summary	Read a type's schema and status
// @tags		Data consumer
// @param		infoTypeId	path		string	true	"the type"
// @success	200			{object}	consumerType
// @failure	404			{object}	httpapi.ProblemDetails
// @router		/data-consumer/v1/info-types/{infoTypeId} [get]
func (h handlers) getConsumerType(c *gin.Context) error {
	t, err := h.Type(c.Request.Context(), c.Param("infoTypeId"))
	if err != nil {
		return err
	}
	producers, err := h.Producers(c.Request.Context(), &t.ID)
	return reply(c, consumerType{t.Schema, wire.Status(slices.ContainsFunc(producers, coord.Producer.Enabled)), len(producers)}, err)
}

// @summary	List jobs
// @tags		Data consumer
// @param		infoTypeId	query	string	false	"only those of this type"
// @param		owner		query	string	false	"only those of this owner"
// @success	200			{array}	string
// @router		/data-consumer/v1/info-jobs [get]
func (h handlers) listJobs(c *gin.Context) error { return h.listJobIDs(c, "infoTypeId") }

// @summary	Delete all jobs of an owner
// @tags		Data consumer
// @param		owner	query	string	true	"the owner"
// @success	204
// @failure	400,401,503	{object}	httpapi.ProblemDetails
// @router		/data-consumer/v1/info-jobs [delete]
func (h handlers) deleteJobs(c *gin.Context) error {
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	if !query.Has("owner") {
		return httpapi.Errorf(http.StatusBadRequest, "the parameter owner is missing")
	}
	return replyDeleted(c, h.DeleteJobsOf(c.Request.Context(), token(c), query.Get("owner")))
}

// @summary	Read a job
// @tags		Data consumer
// @param		infoJobId	path		string	true	"the job"
// @success	200			{object}	ics.Order
// @failure	401,404,503		{object}	httpapi.ProblemDetails
// @router		/data-consumer/v1/info-jobs/{infoJobId} [get]
func (h handlers) getJob(c *gin.Context) error {
	j, err := h.Job(c.Request.Context(), token(c), c.Param("infoJobId"))
	return reply(c, ics.Order(j.Order), err)
}

// @summary		Create or replace a job
// @description	The job gets the type that it names, or else the lowest version that serves it. The answer comes after the producers have been called, and whatever they said; the job's status tells. 409 means that the job has a type of another name.
// @tags			Data consumer
// @param			infoJobId	path	string		true	"the job"
// @param			body		body	ics.Order	true	"the job"
// @success		200
// @success		201
// @failure		400,401,404,409,503	{object}	httpapi.ProblemDetails
// @router			/data-consumer/v1/info-jobs/{infoJobId} [put]
func (h handlers) putJob(c *gin.Context) error {
	var order ics.Order
	if err := httpapi.DecodeObject(c, &order); err != nil {
		return err
	}
	names := orderNames{"info_type_id", "job_owner", "job_definition", "job_result_uri", "status_notification_uri"}
	return h.putOrder(c, c.Param("infoJobId"), names, order)
}

// @summary	Delete a job
// @tags		Data consumer
// @param		infoJobId	path	string	true	"the job"
// @success	204
// @failure	401,404,503	{object}	httpapi.ProblemDetails
// @router		/data-consumer/v1/info-jobs/{infoJobId} [delete]
func (h handlers) deleteJob(c *gin.Context) error {
	return replyDeleted(c, h.DeleteJob(c.Request.Context(), token(c), c.Param("infoJobId")))
}

// @summary	Read a job's status
// @tags		Data consumer
// @param		infoJobId	path		string	true	"the job"
// @success	200			{object}	ics.JobStatus
// @failure	404			{object}	httpapi.ProblemDetails
// @router		/data-consumer/v1/info-jobs/{infoJobId}/status [get]
func (h handlers) getJobStatus(c *gin.Context) error {
	enabled, producers, err := h.JobStatus(c.Request.Context(), c.Param("infoJobId"))
	return reply(c, ics.JobStatus{Status: wire.Status(enabled), Producers: coord.ProducerIDs(producers)}, err)
}

// @summary	List type subscriptions
// @tags		Data consumer
// @param		owner	query	string	false	"only those of this owner"
// @success	200		{array}	string
// @router		/data-consumer/v1/info-type-subscription [get]
func (h handlers) listSubscriptions(c *gin.Context) error {
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	ids, err := h.SubscriptionIDs(c.Request.Context(), optional(query, "owner"))
	return replyIDs(c, ids, err)
}

// @summary	Read a type subscription
// @tags		Data consumer
// @param		subscriptionId	path		string	true	"the subscription"
// @success	200				{object}	subscription
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/data-consumer/v1/info-type-subscription/{subscriptionId} [get]
func (h handlers) getSubscription(c *gin.Context) error {
	s, err := h.Subscription(c.Request.Context(), c.Param("subscriptionId"))
	return reply(c, subscription{s.URL, s.Owner}, err)
}

// @summary		Subscribe to changes of the types
// @description	Each later PUT or DELETE of a type is posted to the URI. A subscription that fails four times in a row is deleted.
// @tags			Data consumer
// @param			subscriptionId	path	string			true	"the subscription"
// @param			body			body	subscription	true	"the subscription"
// @success		200
// @success		201
// @failure		400	{object}	httpapi.ProblemDetails
// @router			/data-consumer/v1/info-type-subscription/{subscriptionId} [put]
func (h handlers) putSubscription(c *gin.Context) error {
	var s subscription
	if err := httpapi.DecodeObject(c, &s); err != nil {
		return err
	}
	if err := checkCallbackURL(c, "status_result_uri", s.URL); err != nil {
		return err
	}
	if err := present("owner", s.Owner != ""); err != nil {
		return err
	}
	created, err := h.PutSubscription(c.Request.Context(), coord.Subscription{ID: c.Param("subscriptionId"), Owner: s.Owner, URL: s.URL})
	return replyPut(c, created, err)
}

// @summary	Delete a type subscription
// @tags		Data consumer
// @param		subscriptionId	path	string	true	"the subscription"
// @success	204
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/data-consumer/v1/info-type-subscription/{subscriptionId} [delete]
func (h handlers) deleteSubscription(c *gin.Context) error {
	return replyDeleted(c, h.DeleteSubscription(c.Request.Context(), c.Param("subscriptionId")))
}
