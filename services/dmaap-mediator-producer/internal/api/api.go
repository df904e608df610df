// Package api serves the callbacks through which ICS starts and stops jobs, under the mediator's
// paths and under the adapter's, and the jobs' statistics and dead letters.
//
//	@title			DMaaP mediator producer
//	@version		1.0.0
//	@description	Delivers the messages of Kafka and DMaaP topics to the consumers of information jobs. Jobs are made in ICS, which calls these routes.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/deadletter"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/mediator"
)

type handlers struct {
	mediator    *mediator.Mediator
	deadLetters func() *deadletter.Topic
}

// Register adds the routes to the server.
func Register(s *httpapi.Server, m *mediator.Mediator, deadLetters func() *deadletter.Topic) {
	h := handlers{m, deadLetters}
	api := s.API("", httpapi.Style{Write: httpapi.Problem})
	api.GET("/statistics", h.getStatistics)
	api.GET("/dead-letters", h.listDeadLetters)
	api.POST("/dead-letters/replay", h.replayDeadLetters)
	for _, prefix := range []string{"", "/generic_dataproducer"} {
		api.Probe(prefix+"/health_check", h.getHealth)
		api.GET(prefix+"/info_job", h.listJobs)
		api.POST(prefix+"/info_job", h.startJob)
		api.DELETE(prefix+"/info_job/:id", h.stopJob)
	}
}

// @summary	Show what has become of each job's messages on this replica
// @tags		Status
// @success	200	{array}	relay.Statistics
// @router		/statistics [get]
func (h handlers) getStatistics(c *gin.Context) error {
	return httpapi.WriteList(c, http.StatusOK, h.mediator.Statistics())
}

// @summary	Show whether the producer is registered in ICS
// @tags		Callbacks
// @success	200	{object}	ics.Health
// @router		/health_check [get]
// @router		/generic_dataproducer/health_check [get]
func (h handlers) getHealth(c *gin.Context) error { return h.mediator.Producer.ServeHealth(c) }

// @summary	List the running jobs
// @tags		Callbacks
// @success	200	{array}	ics.Job
// @router		/info_job [get]
// @router		/generic_dataproducer/info_job [get]
func (h handlers) listJobs(c *gin.Context) error { return h.mediator.Producer.ServeJobs(c) }

// @summary	Start or replace a job
// @tags		Callbacks
// @param		body	body	ics.Job	true	"the job"
// @success	200
// @failure	400	{object}	httpapi.ProblemDetails
// @router		/info_job [post]
// @router		/generic_dataproducer/info_job [post]
func (h handlers) startJob(c *gin.Context) error { return h.mediator.Producer.ServeStart(c) }

// @summary	Stop a job, if it is running
// @tags		Callbacks
// @param		id	path	string	true	"the job"
// @success	200
// @router		/info_job/{id} [delete]
// @router		/generic_dataproducer/info_job/{id} [delete]
func (h handlers) stopJob(c *gin.Context) error { return h.mediator.Producer.ServeStop(c) }

// @summary		List the messages that consumers have refused for good, newest first
// @description	The answer has at most 1,000 letters and 16 MiB. The header X-Total-Count has the number of all.
// @tags			Dead letters
// @param			job		query		string	false	"only this job's"
// @param			type	query		string	false	"only those of this information type"
// @param			reason	query		string	false	"only those with this reason"
// @success		200		{array}		deadletter.JobLetter
// @failure		400,503	{object}	httpapi.ProblemDetails
// @router			/dead-letters [get]
func (h handlers) listDeadLetters(c *gin.Context) error { return h.deadLetters().ServeList(c) }

// @summary	Deliver dead letters again, each to its own job
// @tags		Dead letters
// @param		job		query		string	false	"only this job's"
// @param		type	query		string	false	"only those of this information type"
// @param		reason	query		string	false	"only those with this reason"
// @success	202		{object}	deadletter.Outcome
// @failure	400,503	{object}	httpapi.ProblemDetails
// @router		/dead-letters/replay [post]
func (h handlers) replayDeadLetters(c *gin.Context) error {
	return h.deadLetters().ServeReplay(c, h.mediator.IsRunning)
}
