package api

import (
	"cmp"
	"encoding/json"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/services/ics/internal/wire"
)

func (h handlers) registerA1EI(api *httpapi.API) {
	api.GET("/eitypes", h.listEITypes)
	api.GET("/eitypes/:eiTypeId", h.getEIType)
	api.GET("/eijobs", h.listEIJobs)
	api.GET("/eijobs/:eiJobId", h.getEIJob)
	api.PUT("/eijobs/:eiJobId", h.putEIJob)
	api.DELETE("/eijobs/:eiJobId", h.deleteEIJob)
	api.GET("/eijobs/:eiJobId/status", h.getEIJobStatus)
}

type eiJob struct {
	TypeID     string          `json:"eiTypeId" binding:"required"`
	Owner      string          `json:"jobOwner" binding:"required"`
	Definition json.RawMessage `json:"jobDefinition" binding:"required" swaggertype:"object"`
	ResultURI  string          `json:"jobResultUri"`
	StatusURI  string          `json:"jobStatusNotificationUri"`
	// What the original's OpenAPI file calls jobStatusNotificationUri. It is only read.
	OtherStatusURI string `json:"statusNotificationUri,omitempty"`
} // @name EiJob

type eiJobStatus struct {
	Status ics.Status `json:"eiJobStatus"`
} // @name EiJobStatus

// @summary	List the types
// @tags		A1-EI
// @success	200	{array}	string
// @router		/A1-EI/v1/eitypes [get]
func (h handlers) listEITypes(c *gin.Context) error { return h.listTypeIDs(c) }

// @summary	Check that a type exists
// @tags		A1-EI
// @param		eiTypeId	path		string	true	"the type"
// @success	200			{object}	object	"always {}"
// @failure	404			{object}	httpapi.ProblemDetails
// @router		/A1-EI/v1/eitypes/{eiTypeId} [get]
func (h handlers) getEIType(c *gin.Context) error {
	_, err := h.Type(c.Request.Context(), c.Param("eiTypeId"))
	return reply(c, struct{}{}, err)
}

// @summary	List jobs
// @tags		A1-EI
// @param		eiTypeId	query	string	false	"only those of this type"
// @param		owner		query	string	false	"only those of this owner"
// @success	200			{array}	string
// @router		/A1-EI/v1/eijobs [get]
func (h handlers) listEIJobs(c *gin.Context) error { return h.listJobIDs(c, "eiTypeId") }

// @summary	Read a job
// @tags		A1-EI
// @param		eiJobId	path		string	true	"the job"
// @success	200		{object}	eiJob
// @failure	401,404,503	{object}	httpapi.ProblemDetails
// @router		/A1-EI/v1/eijobs/{eiJobId} [get]
func (h handlers) getEIJob(c *gin.Context) error {
	j, err := h.Job(c.Request.Context(), token(c), c.Param("eiJobId"))
	return reply(c, eiJob{TypeID: j.TypeID, Owner: j.Owner, Definition: j.Definition, ResultURI: j.ResultURI, StatusURI: j.StatusURI}, err)
}

// @summary		Create or replace a job
// @description	As in the consumer API.
// @tags			A1-EI
// @param			eiJobId	path	string	true	"the job"
// @param			body	body	eiJob	true	"the job"
// @success		200
// @success		201
// @failure		400,401,404,409,503	{object}	httpapi.ProblemDetails
// @router			/A1-EI/v1/eijobs/{eiJobId} [put]
func (h handlers) putEIJob(c *gin.Context) error {
	var j eiJob
	if err := httpapi.DecodeObject(c, &j); err != nil {
		return err
	}
	names := orderNames{"eiTypeId", "jobOwner", "jobDefinition", "jobResultUri", "jobStatusNotificationUri"}
	return h.putOrder(c, c.Param("eiJobId"), names, ics.Order{
		TypeID: j.TypeID, Owner: j.Owner, Definition: j.Definition, ResultURI: j.ResultURI, StatusURI: cmp.Or(j.StatusURI, j.OtherStatusURI),
	})
}

// @summary	Delete a job
// @tags		A1-EI
// @param		eiJobId	path	string	true	"the job"
// @success	204
// @failure	401,404,503	{object}	httpapi.ProblemDetails
// @router		/A1-EI/v1/eijobs/{eiJobId} [delete]
func (h handlers) deleteEIJob(c *gin.Context) error {
	return replyDeleted(c, h.DeleteJob(c.Request.Context(), token(c), c.Param("eiJobId")))
}

// @summary	Read a job's status
// @tags		A1-EI
// @param		eiJobId	path		string	true	"the job"
// @success	200		{object}	eiJobStatus
// @failure	404		{object}	httpapi.ProblemDetails
// @router		/A1-EI/v1/eijobs/{eiJobId}/status [get]
func (h handlers) getEIJobStatus(c *gin.Context) error {
	enabled, _, err := h.JobStatus(c.Request.Context(), c.Param("eiJobId"))
	return reply(c, eiJobStatus{wire.Status(enabled)}, err)
}
