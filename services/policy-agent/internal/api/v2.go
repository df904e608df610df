package api

import (
	"encoding/json"
	"net/http"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

// v2 is the API in snake_case, which wraps every list in an object.
type v2 struct{ shared }

func (h v2) register(api *httpapi.API) {
	h.shared.register(api)
	api.GET("/rics", handle(h.rics))
	api.GET("/rics/ric", handle(h.ric))
	api.GET("/policy-types", handle(h.typeIDs))
	api.GET("/policy-types/:id", handle(h.policyType))
	api.GET("/policies", handle(h.policyIDs))
	api.PUT("/policies", handle(h.putPolicy))
	api.GET("/policies/:id", handle(h.policy))
	api.GET("/policies/:id/status", handle(h.policyStatus))
	api.GET("/policy-instances", handle(h.policies))
	api.GET("/policy-page", handle(h.page))
	api.GET("/policy-counts", handle(h.counts))
	api.GET("/services", handle(h.services))
	api.PUT("/services", handle(h.putService))
}

type v2RIC struct {
	ID              string   `json:"ric_id"`
	ManagedElements []string `json:"managed_element_ids"`
	Types           []string `json:"policytype_ids"`
	ricCondition
} // @name v2.RicInfo

type v2RICs struct {
	RICs []v2RIC `json:"rics"`
} // @name v2.RicInfoList

func toV2RIC(r agent.RICInfo) v2RIC { return v2RIC{r.Name, r.ManagedElements, r.Types, conditionOf(r)} }

// @summary	List the RICs
// @tags		v2
// @param		policytype_id	query		string	false	"only those that offer this type"
// @success	200				{object}	v2RICs
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/rics [get]
func (h v2) rics(c call) error {
	infos, err := h.agent.RICs(c.ctx, c.optionalType("policytype_id"))
	if err != nil {
		return err
	}
	return c.json(v2RICs{convert(infos, toV2RIC)})
}

// @summary	Read one RIC, by its id or by an element that it manages
// @tags		v2
// @param		ric_id				query		string	false	"the RIC"
// @param		managed_element_id	query		string	false	"the element"
// @success	200					{object}	v2RIC
// @failure	400,404				{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/rics/ric [get]
func (h v2) ric(c call) (err error) {
	var info agent.RICInfo
	id := c.optional("ric_id")
	element := c.optional("managed_element_id")
	switch {
	case (id == nil) == (element == nil):
		err = httpapi.Errorf(http.StatusBadRequest, "Give exactly one of the parameters 'ric_id' and 'managed_element_id'")
	case id != nil:
		info, err = h.agent.RIC(c.ctx, *id)
	default:
		info, err = h.agent.RICManaging(c.ctx, *element)
	}
	if err != nil {
		return err
	}
	return c.json(toV2RIC(info))
}

type v2TypeIDs struct {
	IDs []string `json:"policytype_ids"`
} // @name v2.PolicyTypeIdList

// @summary	List the ids of the policy types
// @tags		v2
// @param		ric_id					query		string	false	"only those of this RIC"
// @param		type_name				query		string	false	"only those with this name before the version"
// @param		compatible_with_version	query		string	false	"only those that serve this version; needs type_name"
// @success	200						{object}	v2TypeIDs
// @failure	400,404					{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/policy-types [get]
func (h v2) typeIDs(c call) error {
	offers, err := h.agent.Offers(c.ctx, agent.TypeQuery{
		RIC: c.optional("ric_id"), Name: c.query.Get("type_name"), CompatibleWith: c.query.Get("compatible_with_version"),
	})
	if err != nil {
		return err
	}
	return c.json(v2TypeIDs{agent.TypeIDs(offers)})
}

type v2Type struct {
	Schema json.RawMessage `json:"policy_schema" swaggertype:"object"`
} // @name v2.PolicyType

// @summary	Read a policy type's schema
// @tags		v2
// @param		id	path		string	true	"the type"
// @success	200	{object}	v2Type
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/policy-types/{id} [get]
func (h v2) policyType(c call) error {
	schema, err := h.agent.Schema(c.ctx, c.Param("id"))
	if err != nil {
		return err
	}
	return c.json(v2Type{schema})
}

type v2Registration struct {
	ID string `json:"service_id" binding:"required"`
	// 0 means that the service never expires.
	KeepAlive   int64  `json:"keep_alive_interval_seconds"`
	CallbackURL string `json:"callback_url"`
} // @name v2.ServiceRegistrationInfo

type v2Service struct {
	v2Registration
	Idle int64 `json:"time_since_last_activity_seconds"`
} // @name v2.ServiceStatus

type v2Services struct {
	Services []v2Service `json:"service_list"`
} // @name v2.ServiceStatusList

// @summary	Register a service
// @tags		v2
// @param		body	body	v2Registration	true	"the service"
// @success	200
// @success	201
// @failure	400	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/services [put]
func (h v2) putService(c call) error {
	var r v2Registration
	if err := httpapi.DecodeObject(c.Context, &r); err != nil {
		return err
	}
	return h.registerService(c, agent.Service{Name: r.ID, KeepAlive: r.KeepAlive, CallbackURL: r.CallbackURL}, "service_id", "callback_url")
}

// @summary	List services
// @tags		v2
// @param		service_id	query		string	false	"only this one"
// @success	200			{object}	v2Services
// @failure	404			{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/services [get]
func (h v2) services(c call) error {
	services, err := h.agent.Services(c.ctx, c.optional("service_id"))
	if err != nil {
		return err
	}
	return c.json(v2Services{convert(services, func(s agent.Service) v2Service {
		return v2Service{v2Registration{s.Name, s.KeepAlive, s.CallbackURL}, idleSeconds(s)}
	})})
}
