package api

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

type v3NewPolicy struct {
	// A UUID is made if this is blank.
	ID  string `json:"policyId"`
	RIC string `json:"nearRtRicId" binding:"required"`
	// Empty for an A1 1.1.3 RIC.
	Type *jsondoc.ID `json:"policyTypeId" binding:"required" swaggertype:"string"`
	// If blank, the client_id of the bearer token.
	Service string          `json:"serviceId"`
	Body    json.RawMessage `json:"policyObject" binding:"required" swaggertype:"object"`
	// A transient policy is not restored when the RIC has lost it.
	Transient bool `json:"transient"`
} // @name v3.PolicyObjectInformation

type v3Ref struct {
	ID  string `json:"policyId"`
	RIC string `json:"nearRtRicId"`
} // @name v3.PolicyInformation

// @summary		Create a policy
// @description	If the RIC refuses the policy, its status is passed on.
// @tags			v3
// @param			body					body		v3NewPolicy	true	"the policy"
// @success		201						{object}	v3NewPolicy
// @header			201						{string}	Location	"where the policy is"
// @failure		400,401,404,409,423,502,503	{object}	httpapi.ProblemDetails
// @router			/a1-policy-management/v1/policies [post]
func (h v3) createPolicy(c call) error {
	var p v3NewPolicy
	if err := httpapi.DecodeObject(c.Context, &p); err != nil {
		return err
	}
	if err := require(text("nearRtRicId", p.RIC), field{"policyTypeId", p.Type != nil}); err != nil {
		return err
	}
	if err := checkPolicyBody("policyObject", p.Body); err != nil {
		return err
	}
	if strings.TrimSpace(p.ID) == "" {
		p.ID = uuid.NewString()
	}
	if strings.TrimSpace(p.Service) == "" {
		p.Service = clientID(c.token)
	}
	ref := agent.Ref{ID: p.ID, RIC: p.RIC, Type: string(*p.Type), Transient: p.Transient}
	if err := h.agent.Create(c.ctx, agent.Policy{Ref: ref, Service: p.Service, Body: p.Body}); err != nil {
		return err
	}
	c.Header("Location", httpapi.Absolute(c.Context, v3Prefix+"/policies/"+httpcall.Segment(p.ID)))
	return httpapi.WriteJSON(c.Context, http.StatusCreated, p)
}

// clientID reads a claim of a JWT without verifying it. That is enough for naming an owner, which a
// client may choose freely in any case.
func clientID(token string) string {
	var claims struct {
		ClientID string `json:"client_id"`
	}
	if parts := strings.Split(token, "."); len(parts) == 3 {
		payload, _ := base64.RawURLEncoding.DecodeString(strings.TrimRight(parts[1], "="))
		_ = json.Unmarshal(payload, &claims) // any other token simply has no claim
	}
	return claims.ClientID
}

// @summary	Give a policy a new body
// @tags		v3
// @param		id					path		string	true	"the policy"
// @param		body				body		object	true	"the policy itself, without an envelope"
// @success	200					{object}	object
// @failure	400,401,404,423,502,503	{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/policies/{id} [put]
func (h v3) replacePolicy(c call) error {
	body, err := httpapi.ReadObject(c.Context)
	if err == nil {
		err = h.agent.Replace(c.ctx, c.Param("id"), body)
	}
	if err != nil {
		return err
	}
	return c.rawJSON(body)
}

// @summary	Read a policy's body
// @tags		v3
// @param		id		path		string	true	"the policy"
// @success	200		{object}	object
// @failure	401,404,503	{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/policies/{id} [get]
func (h v3) policy(c call) error {
	p, err := h.agent.Policy(c.ctx, c.Param("id"))
	if err != nil {
		return err
	}
	return c.rawJSON(p.Body)
}

// @summary	Ask the RIC for a policy's status
// @tags		v3
// @param		id				path		string	true	"the policy"
// @success	200				{object}	object
// @failure	401,404,423,502,503	{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/policies/{id}/status [get]
func (h v3) policyStatus(c call) error {
	p, err := h.agent.Policy(c.ctx, c.Param("id"))
	if err != nil {
		return err
	}
	status, err := h.agent.Status(c.ctx, p, true)
	if err != nil {
		return err
	}
	return c.rawJSON(status)
}

// @summary	List the ids of policies, each with its RIC
// @tags		v3
// @param		nearRtRicId		query		string	false	"only those in this RIC"
// @param		serviceId		query		string	false	"only those of this service"
// @param		policyTypeId	query		string	false	"only those of this type"
// @param		typeName		query		string	false	"only those whose type has this name, in any version"
// @success	200				{array}		v3Ref
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/policies [get]
func (h v3) policies(c call) error {
	refs, err := h.agent.Refs(c.ctx, agent.Query{
		Filter:   agent.Filter{RIC: c.optional("nearRtRicId"), Service: c.optional("serviceId"), Type: c.optionalType("policyTypeId")},
		TypeName: c.query.Get("typeName"),
	})
	if err != nil {
		return err
	}
	return c.json(convert(refs, func(r agent.Ref) v3Ref { return v3Ref{r.ID, r.RIC} }))
}
