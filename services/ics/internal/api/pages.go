package api

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/paging"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
	"github.com/ricstack/ricstack/services/ics/internal/wire"
)

type jobSummary struct {
	ID      string     `json:"info_job_identity"`
	TypeID  string     `json:"info_type_id"`
	Owner   string     `json:"job_owner"`
	Status  ics.Status `json:"info_job_status"`
	Updated time.Time  `json:"last_updated" format:"date-time"`
} // @name JobSummary

type jobPage struct {
	// How many jobs match, on all pages.
	Total int          `json:"total"`
	Jobs  []jobSummary `json:"jobs"`
} // @name JobPage

// @summary		List a page of jobs, with their status
// @description	The original lacks this route.
// @tags			Data consumer
// @param			infoTypeId	query		string	false	"only those of this type"
// @param			owner		query		string	false	"only those of this owner"
// @param			search		query		string	false	"only those whose id contains this"
// @param			offset		query		int		false	"skip this many"
// @param			limit		query		int		false	"at most this many"	default(100)	maximum(1000)
// @success		200			{object}	jobPage
// @failure		400			{object}	httpapi.ProblemDetails
// @router			/data-consumer/v1/info-job-page [get]
func (h handlers) listJobPage(c *gin.Context) error {
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	r, err := paging.Parse(query)
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	page, err := h.JobPage(c.Request.Context(), coord.Filter{Type: optional(query, "infoTypeId"), Owner: optional(query, "owner")}, coord.PageRequest(r))
	jobs := make([]jobSummary, len(page.Items))
	for i, j := range page.Items {
		jobs[i] = jobSummary{j.ID, j.TypeID, j.Owner, wire.Status(j.Enabled), j.Updated.UTC()}
	}
	return reply(c, jobPage{page.Total, jobs}, err)
}
