package api

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

type v1PolicyCommon struct {
	ID           string          `json:"id"`
	JSON         json.RawMessage `json:"json" swaggertype:"object"`
	RIC          string          `json:"ric"`
	Type         string          `json:"type"`
	LastModified string          `json:"lastModified" example:"Wed, 01 Apr 2020 07:45:45 GMT"`
}

// The owner has one name in a list, and another in a single policy.
type v1ListedPolicy struct {
	v1PolicyCommon
	Service string `json:"service"`
} // @name v1.PolicyInfo

type v1Policy struct {
	v1PolicyCommon
	Service string `json:"ownerServiceName"`
} // @name v1.Policy

func v1Common(p agent.Policy) v1PolicyCommon {
	return v1PolicyCommon{p.ID, p.Body, p.RIC, p.Type, p.Modified.UTC().Format(http.TimeFormat)}
}

func v1Query(c call) agent.Query {
	return agent.Query{Filter: agent.Filter{RIC: c.optional("ric"), Service: c.optional("service"), Type: c.optionalType("type")}}
}

// @summary	List policies
// @tags		v1
// @param		ric		query		string	false	"only those in this RIC"
// @param		service	query		string	false	"only those of this service"
// @param		type	query		string	false	"only those of this type"
// @success	200		{array}		v1ListedPolicy
// @failure	404		{string}	string
// @router		/policies [get]
func (h v1) policies(c call) error {
	policies, err := h.agent.Policies(c.ctx, v1Query(c))
	if err != nil {
		return reworded(err, agent.ErrUnknownRIC, agent.ErrUnknownType)
	}
	return httpapi.StreamList(c.Context, "", policies, func(p agent.Policy) v1ListedPolicy { return v1ListedPolicy{v1Common(p), p.Service} })
}

// @summary	List the ids of policies
// @tags		v1
// @param		ric		query		string	false	"only those in this RIC"
// @param		service	query		string	false	"only those of this service"
// @param		type	query		string	false	"only those of this type"
// @success	200		{array}		string
// @failure	404		{string}	string
// @router		/policy_ids [get]
func (h v1) policyIDs(c call) error {
	refs, err := h.agent.Refs(c.ctx, v1Query(c))
	if err != nil {
		return reworded(err, agent.ErrUnknownRIC, agent.ErrUnknownType)
	}
	return c.json(convert(refs, idOf))
}

func (h v1) namedPolicy(c call) (agent.Policy, error) {
	id, err := c.required("id")
	if err != nil {
		return agent.Policy{}, err
	}
	p, err := h.agent.Policy(c.ctx, id)
	return p, reworded(err, agent.ErrUnknownPolicy)
}

// @summary	Read a policy
// @tags		v1
// @param		id			query		string	true	"the policy"
// @success	200			{object}	v1Policy
// @failure	400,401,404,503	{string}	string
// @router		/policy [get]
func (h v1) policy(c call) error {
	p, err := h.namedPolicy(c)
	if err != nil {
		return err
	}
	return c.json(v1Policy{v1Common(p), p.Service})
}

// @summary		Create or replace a policy
// @description	If the RIC refuses the policy, its status is passed on.
// @tags			v1
// @param			id			query	string	true	"the policy"
// @param			ric			query	string	true	"the RIC to put it in"
// @param			service		query	string	true	"its owner, which need not be registered"
// @param			type		query	string	false	"its type; left out for an A1 1.1.3 RIC"
// @param			transient	query	boolean	false	"do not restore it when the RIC has lost it"
// @param			body		body	object	true	"the policy"
// @success		200
// @success		201
// @failure		400,401,404,409,423,502,503	{string}	string
// @router			/policy [put]
func (h v1) putPolicy(c call) error {
	id, err := c.required("id")
	if err != nil {
		return err
	}
	ric, err := c.required("ric")
	if err != nil {
		return err
	}
	service, err := c.required("service")
	if err != nil {
		return err
	}
	transient, err := strconv.ParseBool(cmp.Or(c.query.Get("transient"), "false"))
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "The parameter 'transient' must be true or false")
	}
	body, err := httpapi.ReadObject(c.Context)
	if err != nil {
		return err
	}
	ref := agent.Ref{ID: id, RIC: ric, Type: c.query.Get("type"), Transient: transient}
	created, err := h.agent.Put(c.ctx, agent.Policy{Ref: ref, Service: service, Body: body})
	return c.replyEmpty(err, createdOrOK(created))
}

// @summary	Delete a policy
// @tags		v1
// @param		id	query	string	true	"the policy"
// @success	204
// @failure	400,401,404,423,502,503	{string}	string
// @router		/policy [delete]
func (h v1) deletePolicy(c call) error {
	id, err := c.required("id")
	if err == nil {
		err = h.agent.Delete(c.ctx, id)
	}
	return c.replyEmpty(reworded(err, agent.ErrUnknownPolicy), http.StatusNoContent)
}

// @summary	Ask the RIC for a policy's status
// @tags		v1
// @param		id					query		string	true	"the policy"
// @success	200					{object}	object
// @failure	400,401,404,423,502,503	{string}	string
// @router		/policy_status [get]
func (h v1) policyStatus(c call) error {
	p, err := h.namedPolicy(c)
	if err != nil {
		return err
	}
	status, err := h.agent.Status(c.ctx, p, false)
	if err != nil {
		return err
	}
	return c.rawJSON(status)
}
