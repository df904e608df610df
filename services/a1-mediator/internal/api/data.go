package api

import (
	"encoding/json"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

type dataDelivery struct {
	Job jsondoc.ID `json:"job" binding:"required" swaggertype:"string" example:"100"`
	// Any JSON value. Without this member, the whole body is passed on.
	Payload json.RawMessage `json:"payload" swaggertype:"object"`
} // @name DataDelivery

// @summary		Pass a job's data on to xApps
// @description	The data is queued in memory and sent as RMR type 20017. 404 means that the body names no job.
// @tags			Enrichment information
// @param			body	body	dataDelivery	true	"the job and its data"
// @success		200
// @failure		400,404,413	{object}	httpapi.ProblemDetails
// @router			/data-delivery [post]
func (h handlers) deliverData(c *gin.Context) error {
	body, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	var delivery dataDelivery
	if err := jsondoc.Decode(body, &delivery); err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	if delivery.Job == "" {
		return httpapi.Errorf(http.StatusNotFound, "/job: is missing")
	}
	if delivery.Payload == nil {
		delivery.Payload = body
	}
	if err := h.data.SendJobData(a1.JobData{ID: delivery.Job, Payload: delivery.Payload}); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}
