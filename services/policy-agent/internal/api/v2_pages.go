package api

import (
	"net/http"
	"time"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/paging"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

type v2Summary struct {
	ID           string    `json:"policy_id"`
	RIC          string    `json:"ric_id"`
	Type         string    `json:"policytype_id"`
	Service      string    `json:"service_id"`
	Transient    bool      `json:"transient"`
	LastModified time.Time `json:"last_modified" format:"date-time"`
} // @name v2.PolicySummary

type v2Page struct {
	// How many policies match, on all pages.
	Total    int         `json:"total"`
	Policies []v2Summary `json:"policies"`
} // @name v2.PolicyPage

// @summary		List a page of policies, without their content
// @description	The original lacks this route.
// @tags			v2
// @param			ric_id			query		string	false	"only those in this RIC"
// @param			service_id		query		string	false	"only those of this service"
// @param			policytype_id	query		string	false	"only those of this type"
// @param			search			query		string	false	"only those whose id contains this"
// @param			offset			query		int		false	"skip this many"
// @param			limit			query		int		false	"at most this many"	default(100)	maximum(1000)
// @success		200				{object}	v2Page
// @failure		400				{object}	httpapi.ProblemDetails
// @router			/a1-policy/v2/policy-page [get]
func (h v2) page(c call) error {
	r, err := paging.Parse(c.query)
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	page, err := h.agent.Page(c.ctx, v2Query(c).Filter, agent.PageRequest(r))
	if err != nil {
		return err
	}
	return c.json(v2Page{page.Total, convert(page.Items, func(p agent.Summary) v2Summary {
		return v2Summary{p.ID, p.RIC, p.Type, p.Service, p.Transient, p.Modified.Truncate(time.Microsecond)}
	})})
}

type v2Count struct {
	RIC      string `json:"ric_id"`
	Type     string `json:"policytype_id"`
	Service  string `json:"service_id"`
	Policies int    `json:"policies"`
} // @name v2.PolicyCount

type v2Counts struct {
	Counts []v2Count `json:"counts"`
} // @name v2.PolicyCountList

// @summary		Count the policies by RIC, type and service
// @description	The original lacks this route.
// @tags			v2
// @success		200	{object}	v2Counts
// @router			/a1-policy/v2/policy-counts [get]
func (h v2) counts(c call) error {
	counts, err := h.agent.Counts(c.ctx)
	if err != nil {
		return err
	}
	return c.json(v2Counts{convert(counts, func(n agent.Count) v2Count { return v2Count(n) })})
}
