package api

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

type v2Policy struct {
	ID  string `json:"policy_id" binding:"required"`
	RIC string `json:"ric_id" binding:"required"`
	// Empty for an A1 1.1.3 RIC.
	Type    *jsondoc.ID     `json:"policytype_id" binding:"required" swaggertype:"string"`
	Service string          `json:"service_id"`
	Body    json.RawMessage `json:"policy_data" binding:"required" swaggertype:"object"`
	// A transient policy is not restored when the RIC has lost it.
	Transient bool `json:"transient"`
	// The RIC posts changes of the policy's status here.
	NotifyURL string `json:"status_notification_uri,omitempty"`
} // @name v2.PolicyInfo

type v2Policies struct { //nolint:unused // it describes a reply that is streamed
	Policies []v2Policy `json:"policies"`
} // @name v2.PolicyInfoList

type v2PolicyIDs struct {
	IDs []string `json:"policy_ids"`
} // @name v2.PolicyIdList

type v2Status struct {
	LastModified time.Time `json:"last_modified" format:"date-time"`
	// As the RIC gave it, or {} if it did not.
	Status json.RawMessage `json:"status" swaggertype:"object"`
} // @name v2.PolicyStatusInfo

func toV2Policy(p agent.Policy) v2Policy {
	return v2Policy{p.ID, p.RIC, new(jsondoc.ID(p.Type)), p.Service, p.Body, p.Transient, p.NotifyURL}
}

func v2Query(c call) agent.Query {
	return agent.Query{
		Filter:   agent.Filter{RIC: c.optional("ric_id"), Service: c.optional("service_id"), Type: c.optionalType("policytype_id")},
		TypeName: c.query.Get("type_name"),
	}
}

// @summary		Create or replace a policy
// @description	If the RIC refuses the policy, its status is passed on.
// @tags			v2
// @param			body	body	v2Policy	true	"the policy"
// @success		200
// @success		201
// @failure		400,401,404,409,423,502,503	{object}	httpapi.ProblemDetails
// @router			/a1-policy/v2/policies [put]
func (h v2) putPolicy(c call) error {
	var p v2Policy
	if err := httpapi.DecodeObject(c.Context, &p); err != nil {
		return err
	}
	if err := require(text("policy_id", p.ID), text("ric_id", p.RIC), field{"policytype_id", p.Type != nil}); err != nil {
		return err
	}
	if err := checkPolicyBody("policy_data", p.Body); err != nil {
		return err
	}
	if err := c.checkURL("status_notification_uri", p.NotifyURL); err != nil {
		return err
	}
	ref := agent.Ref{ID: p.ID, RIC: p.RIC, Type: string(*p.Type), Transient: p.Transient}
	created, err := h.agent.Put(c.ctx, agent.Policy{Ref: ref, Service: p.Service, Body: p.Body, NotifyURL: p.NotifyURL})
	return c.replyEmpty(err, createdOrOK(created))
}

// @summary	Read a policy
// @tags		v2
// @param		id		path		string	true	"the policy"
// @success	200		{object}	v2Policy
// @failure	401,404,503	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/policies/{id} [get]
func (h v2) policy(c call) error {
	p, err := h.agent.Policy(c.ctx, c.Param("id"))
	if err != nil {
		return err
	}
	return c.json(toV2Policy(p))
}

// @summary	Ask the RIC for a policy's status
// @tags		v2
// @param		id		path		string	true	"the policy"
// @success	200		{object}	v2Status
// @failure	401,404,503	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/policies/{id}/status [get]
func (h v2) policyStatus(c call) error {
	p, err := h.agent.Policy(c.ctx, c.Param("id"))
	if err != nil {
		return err
	}
	status, err := h.agent.Status(c.ctx, p, false)
	if errors.Is(err, sqldb.ErrUnavailable) {
		return err
	} else if err != nil {
		status = []byte("{}")
	}
	return c.json(v2Status{p.Modified.Truncate(time.Microsecond), status})
}

// @summary	List the ids of policies
// @tags		v2
// @param		ric_id			query		string	false	"only those in this RIC"
// @param		service_id		query		string	false	"only those of this service"
// @param		policytype_id	query		string	false	"only those of this type"
// @param		type_name		query		string	false	"only those whose type has this name, in any version"
// @success	200				{object}	v2PolicyIDs
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/policies [get]
func (h v2) policyIDs(c call) error {
	refs, err := h.agent.Refs(c.ctx, v2Query(c))
	if err != nil {
		return err
	}
	return c.json(v2PolicyIDs{convert(refs, idOf)})
}

// @summary	List policies
// @tags		v2
// @param		ric_id			query		string	false	"only those in this RIC"
// @param		service_id		query		string	false	"only those of this service"
// @param		policytype_id	query		string	false	"only those of this type"
// @param		type_name		query		string	false	"only those whose type has this name, in any version"
// @success	200				{object}	v2Policies
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/policy-instances [get]
func (h v2) policies(c call) error {
	policies, err := h.agent.Policies(c.ctx, v2Query(c))
	if err != nil {
		return err
	}
	return httpapi.StreamList(c.Context, "policies", policies, toV2Policy)
}
