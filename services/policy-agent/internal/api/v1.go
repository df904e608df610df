package api

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

// v1 is the first API, whose ids are query parameters and whose errors are plain text.
type v1 struct{ agent *agent.Agent }

func (h v1) register(api *httpapi.API) {
	api.Probe("/status", handle(h.status))
	api.GET("/ric", handle(h.ricManaging))
	api.GET("/rics", handle(h.rics))
	api.GET("/policy_types", handle(h.typeIDs))
	api.GET("/policy_schema", handle(h.schema))
	api.GET("/policy_schemas", handle(h.schemas))

	api.GET("/policies", handle(h.policies))
	api.GET("/policy_ids", handle(h.policyIDs))
	api.GET("/policy", handle(h.policy))
	api.PUT("/policy", handle(h.putPolicy))
	api.DELETE("/policy", handle(h.deletePolicy))
	api.GET("/policy_status", handle(h.policyStatus))

	api.PUT("/service", handle(h.putService))
	api.GET("/services", handle(h.services))
	api.DELETE("/services", handle(h.deleteService))
	api.PUT("/services/keepalive", handle(h.keepAlive))
}

// v1NotFoundTexts are the documented texts of some routes, which scripts compare.
var v1NotFoundTexts = map[error]string{
	agent.ErrUnknownRIC:     "Ric not found",
	agent.ErrUnknownType:    "Policy type not found",
	agent.ErrUnknownPolicy:  "Policy is not found",
	agent.ErrUnknownService: "Service not found",
}

// reworded gives an error of one of the kinds its documented text.
func reworded(err error, kinds ...error) error {
	for _, kind := range kinds {
		if errors.Is(err, kind) {
			return &httpapi.Error{Status: http.StatusNotFound, Detail: v1NotFoundTexts[kind], Cause: err}
		}
	}
	return err
}

// @summary	Check that the agent is alive
// @tags		v1
// @produce	plain
// @success	200	{string}	string
// @router		/status [get]
func (h v1) status(c call) error { return httpapi.WriteText(c.Context, http.StatusOK, "success") }

// @summary	Name the RIC that manages an element
// @tags		v1
// @produce	plain
// @param		managedElementId	query		string	true	"the element"
// @success	200					{string}	string
// @failure	400,404				{string}	string
// @router		/ric [get]
func (h v1) ricManaging(c call) error {
	element, err := c.required("managedElementId")
	if err != nil {
		return err
	}
	info, err := h.agent.RICManaging(c.ctx, element)
	if err != nil {
		return err
	}
	return httpapi.WriteText(c.Context, http.StatusOK, info.Name)
}

type v1RIC struct {
	Name            string   `json:"ricName"`
	ManagedElements []string `json:"managedElementIds"`
	Types           []string `json:"policyTypes"`
	ricCondition
} // @name v1.RicInfo

// @summary	List the RICs
// @tags		v1
// @param		policyType	query		string	false	"only those that offer this type"
// @success	200			{array}		v1RIC
// @failure	404			{string}	string
// @router		/rics [get]
func (h v1) rics(c call) error {
	infos, err := h.agent.RICs(c.ctx, c.optionalType("policyType"))
	if err != nil {
		return reworded(err, agent.ErrUnknownType)
	}
	return c.json(convert(infos, func(r agent.RICInfo) v1RIC { return v1RIC{r.Name, r.ManagedElements, r.Types, conditionOf(r)} }))
}

// @summary	List the ids of the policy types
// @tags		v1
// @param		ric	query		string	false	"only those of this RIC"
// @success	200	{array}		string
// @failure	404	{string}	string
// @router		/policy_types [get]
func (h v1) typeIDs(c call) error {
	offers, err := h.agent.Offers(c.ctx, agent.TypeQuery{RIC: c.optional("ric")})
	if err != nil {
		return err
	}
	return c.json(agent.TypeIDs(offers))
}

// @summary	Read a policy type's schema
// @tags		v1
// @param		id		query		string	true	"the type"
// @success	200		{object}	object
// @failure	400,404	{string}	string
// @router		/policy_schema [get]
func (h v1) schema(c call) error {
	id := c.optionalType("id")
	if id == nil {
		return missing("id")
	}
	schema, err := h.agent.Schema(c.ctx, *id)
	if err != nil {
		return err
	}
	return c.rawJSON(schema)
}

// @summary	List the schemas of the policy types
// @tags		v1
// @param		ric	query		string	false	"only those of this RIC"
// @success	200	{array}		object
// @failure	404	{string}	string
// @router		/policy_schemas [get]
func (h v1) schemas(c call) error {
	schemas, err := h.agent.Schemas(c.ctx, agent.TypeQuery{RIC: c.optional("ric")})
	if err != nil {
		return err
	}
	return c.json(convert(schemas, func(s []byte) json.RawMessage { return s }))
}
