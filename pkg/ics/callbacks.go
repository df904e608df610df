package ics

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

const (
	jobPath    = "/info_job"
	healthPath = "/health_check"
)

// Health is a producer's answer to supervision.
type Health struct {
	Status string `json:"registeredStatus" enums:"registered,not registered"`
} // @name Health

// Handler serves the callbacks under the producer's prefix. A daemon with an [httpapi.Server] of its
// own adds the four Serve methods to that instead.
func (p *Producer) Handler() http.Handler {
	server := httpapi.NewServer(httpapi.Options{Log: p.opts.Log.WithFields(nil).Logger})
	api := server.API(p.opts.Prefix, httpapi.Style{Write: httpapi.Problem})
	api.POST(jobPath, p.ServeStart)
	api.GET(jobPath, p.ServeJobs)
	api.DELETE(jobPath+"/:id", p.ServeStop)
	api.GET(healthPath, p.ServeHealth)
	return server
}

// ServeStart handles POST /info_job: 200, or 400 for a job that is refused.
func (p *Producer) ServeStart(c *gin.Context) error {
	var job Job
	if err := httpapi.DecodeObject(c, &job); err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	changed, err := p.start(c.Request.Context(), job.normalized(), c.GetHeader(ListedHeader) != "")
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	if changed {
		p.noteCallback(job.ID)
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}

// ServeStop handles DELETE /info_job/:id: 200, whether or not the job was running.
func (p *Producer) ServeStop(c *gin.Context) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.opts.Deleted != nil {
		p.opts.Deleted(c.Param("id"))
	}
	p.stop(c.Param("id"))
	p.noteCallback(c.Param("id"))
	return httpapi.WriteEmpty(c, http.StatusOK)
}

// ServeJobs handles GET /info_job with the running jobs.
func (p *Producer) ServeJobs(c *gin.Context) error {
	return httpapi.WriteList(c, http.StatusOK, p.Jobs())
}

// ServeHealth handles GET /health_check: always 200, with a [Health].
func (p *Producer) ServeHealth(c *gin.Context) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.registered {
		return httpapi.WriteJSON(c, http.StatusOK, Health{"registered"})
	}
	return httpapi.WriteJSON(c, http.StatusOK, Health{"not registered"})
}
