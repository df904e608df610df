package api

import (
	"encoding/json"
	"net/http"
	"unicode/utf8"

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
	return h.sendData(c, a1.JobData{ID: delivery.Job, Payload: delivery.Payload})
}

// @summary		Pass data that does not name its job on to xApps
// @description	For the result URI of a job whose producer posts bare messages. A JSON body is the payload as it is, and other text becomes a JSON string.
// @tags			Enrichment information
// @accept			json,plain
// @param			job		path	string	true	"the job"
// @param			body	body	string	true	"the data"
// @success		200
// @failure		400,413	{object}	httpapi.ProblemDetails
// @router			/data-delivery/{job} [post]
func (h handlers) deliverBareData(c *gin.Context) error {
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return err
	}
	if !utf8.Valid(body) {
		return httpapi.Errorf(http.StatusBadRequest, "the body is not UTF-8, so no JSON message can carry it")
	}
	if jsondoc.Check(body) != nil {
		body, _ = jsondoc.Encode(string(body)) // a string always encodes
	}
	return h.sendData(c, a1.JobData{ID: jsondoc.ID(c.Param("job")), Payload: body})
}

func (h handlers) sendData(c *gin.Context, data a1.JobData) error {
	if err := h.data.SendJobData(data); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}
