// Package api serves the callbacks of ICS, and the jobs' statistics and dead letters.
//
//	@title			PM producer
//	@version		1.0.0
//	@description	Sends measurements to the jobs that consumers create in ICS.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"errors"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/deadletter"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

// Prefix is the path before the callbacks.
const Prefix = "/generic_dataproducer"

type handlers struct {
	registry    *ics.Producer
	producer    *produce.Producer
	deadLetters *deadletter.Topic
	group       string
}

// Register adds the routes to the server.
func Register(s *httpapi.Server, registry *ics.Producer, p *produce.Producer, deadLetters *deadletter.Topic, group string) {
	h := handlers{registry, p, deadLetters, group}
	api := s.API("", httpapi.Style{Write: httpapi.Problem})
	api.POST(Prefix+"/info_job", h.start)
	api.GET(Prefix+"/info_job", h.jobs)
	api.DELETE(Prefix+"/info_job/:id", h.stop)
	api.Probe(Prefix+"/health_check", h.health)
	api.GET("/statistics", h.statistics)
	api.GET("/dead-letters", h.listDeadLetters)
	api.POST("/dead-letters/replay", h.replayDeadLetters)
}

// @summary	Start or change a job
// @param		job	body	ics.Job	true	"the job"
// @success	200
// @failure	400,404	{object}	httpapi.ProblemDetails
// @router		/generic_dataproducer/info_job [post]
func (h handlers) start(c *gin.Context) error {
	err := h.registry.ServeStart(c)
	// This original, unlike other producers, has a status of its own for an unknown type.
	if refusal, ok := errors.AsType[*httpapi.Error](err); ok && strings.HasPrefix(refusal.Detail, "/info_type_identity:") {
		refusal.Status = http.StatusNotFound
	}
	return err
}

// @summary	List the running jobs
// @success	200	{array}	ics.Job
// @router		/generic_dataproducer/info_job [get]
func (h handlers) jobs(c *gin.Context) error { return h.registry.ServeJobs(c) }

// @summary	End a job
// @param		id	path	string	true	"the job's id"
// @success	200
// @router		/generic_dataproducer/info_job/{id} [delete]
func (h handlers) stop(c *gin.Context) error { return h.registry.ServeStop(c) }

// @summary	Answer the supervision of ICS
// @success	200	{object}	ics.Health
// @router		/generic_dataproducer/health_check [get]
func (h handlers) health(c *gin.Context) error { return h.registry.ServeHealth(c) }

type jobStatistics struct {
	JobID         string `json:"jobId" validate:"required"`
	TypeID        string `json:"typeId" validate:"required"`
	InputTopic    string `json:"inputTopic"`
	OutputTopic   string `json:"outputTopic"`
	Received      int64  `json:"noOfReceivedObjects" validate:"required"`
	ReceivedBytes int64  `json:"noOfReceivedBytes" validate:"required"`
	Sent          int64  `json:"noOfSentObjects" validate:"required"`
	SentBytes     int64  `json:"noOfSentBytes" validate:"required"`
	GroupID       string `json:"groupId"`
	ClientID      string `json:"clientId"`
	// New reports that are queued, or still in the input topic.
	Waiting int64 `json:"noOfWaitingObjects"`
} // @name JobStatistics

type statistics struct {
	Jobs []jobStatistics `json:"jobStatistics"`
} // @name Statistics

// @summary	Count what this replica has received and sent for each job
// @success	200	{object}	statistics
// @router		/statistics [get]
func (h handlers) statistics(c *gin.Context) error {
	all := statistics{Jobs: []jobStatistics{}}
	for _, s := range h.producer.Statistics() {
		all.Jobs = append(all.Jobs, jobStatistics{
			s.JobID, s.TypeID, s.InputTopic, s.OutputTopic, s.Received, s.ReceivedBytes, s.Sent, s.SentBytes, h.group, "pm-producer", s.Waiting,
		})
	}
	return httpapi.WriteJSON(c, http.StatusOK, all)
}

// @summary		List the reports that jobs' topics have refused for good, newest first
// @description	The answer has at most 1,000 letters and 16 MiB. The header X-Total-Count has the number of all.
// @param			job		query		string	false	"only this job's"
// @param			type	query		string	false	"only those of this information type"
// @param			reason	query		string	false	"only those with this reason"
// @success		200		{array}		deadletter.JobLetter
// @failure		400,503	{object}	httpapi.ProblemDetails
// @router			/dead-letters [get]
func (h handlers) listDeadLetters(c *gin.Context) error { return h.deadLetters.ServeList(c) }

// @summary	Deliver dead letters again, each to its own job
// @param		job		query		string	false	"only this job's"
// @param		type	query		string	false	"only those of this information type"
// @param		reason	query		string	false	"only those with this reason"
// @success	202		{object}	deadletter.Outcome
// @failure	400,503	{object}	httpapi.ProblemDetails
// @router		/dead-letters/replay [post]
func (h handlers) replayDeadLetters(c *gin.Context) error {
	return h.deadLetters.ServeReplay(c, h.producer.IsRunning)
}
