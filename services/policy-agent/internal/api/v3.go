package api

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

const v3Prefix = "/a1-policy-management/v1"

// v3 is the API in camelCase that follows O-RAN's R1 interface.
type v3 struct{ shared }

func (h v3) register(api *httpapi.API) {
	h.shared.register(api)
	api.GET("/rics", handle(h.rics))
	api.GET("/rics/:id", handle(h.ric))
	api.GET("/policy-types", handle(h.offers))
	api.GET("/policy-types/:id", handle(h.policyType))
	api.GET("/policies", handle(h.policies))
	api.POST("/policies", handle(h.createPolicy))
	api.GET("/policies/:id", handle(h.policy))
	api.PUT("/policies/:id", handle(h.replacePolicy))
	api.GET("/policies/:id/status", handle(h.policyStatus))
	api.GET("/services", handle(h.services))
	api.PUT("/services", handle(h.putService))
}

func v3StatusOf(err error) int {
	if errors.Is(err, agent.ErrNotOffered) {
		return http.StatusBadRequest
	}
	return statusOf(err)
}

type v3RIC struct {
	ID              string   `json:"ricId"`
	ManagedElements []string `json:"managedElementIds"`
	Types           []string `json:"policyTypeIds"`
	ricCondition
} // @name v3.RicInfo

type v3RICs struct {
	RICs []v3RIC `json:"rics"`
} // @name v3.RicInfoList

func toV3RIC(r agent.RICInfo) v3RIC { return v3RIC(toV2RIC(r)) }

// @summary	List the RICs
// @tags		v3
// @param		policyTypeId	query		string	false	"only those that offer this type"
// @success	200				{object}	v3RICs
// @failure	404				{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/rics [get]
func (h v3) rics(c call) error {
	infos, err := h.agent.RICs(c.ctx, c.optionalType("policyTypeId"))
	if err != nil {
		return err
	}
	return c.json(v3RICs{convert(infos, toV3RIC)})
}

// @summary	Read one RIC
// @tags		v3
// @param		id	path		string	true	"the RIC"
// @success	200	{object}	v3RIC
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/rics/{id} [get]
func (h v3) ric(c call) error {
	info, err := h.agent.RIC(c.ctx, c.Param("id"))
	if err != nil {
		return err
	}
	return c.json(toV3RIC(info))
}

type v3Offer struct {
	RIC  string `json:"nearRtRicId"`
	Type string `json:"policyTypeId"`
} // @name v3.PolicyTypeInformation

// @summary	List which RIC offers which policy type
// @tags		v3
// @param		nearRtRicId				query		string	false	"only this RIC"
// @param		typeName				query		string	false	"only types with this name before the version"
// @param		compatibleWithVersion	query		string	false	"only types that serve this version; needs typeName"
// @success	200						{array}		v3Offer
// @failure	400,404					{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/policy-types [get]
func (h v3) offers(c call) error {
	offers, err := h.agent.Offers(c.ctx, agent.TypeQuery{
		RIC: c.optional("nearRtRicId"), Name: c.query.Get("typeName"), CompatibleWith: c.query.Get("compatibleWithVersion"),
	})
	if err != nil {
		return err
	}
	return c.json(convert(offers, func(o agent.Offer) v3Offer { return v3Offer(o) }))
}

type v3Type struct {
	Schema json.RawMessage `json:"policySchema" swaggertype:"object"`
} // @name v3.PolicyType

// @summary	Read a policy type's schema
// @tags		v3
// @param		id	path		string	true	"the type"
// @success	200	{object}	v3Type
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/policy-types/{id} [get]
func (h v3) policyType(c call) error {
	schema, err := h.agent.Schema(c.ctx, c.Param("id"))
	if err != nil {
		return err
	}
	return c.json(v3Type{schema})
}

type v3Registration struct {
	ID string `json:"serviceId" binding:"required"`
	// 0 means that the service never expires.
	KeepAlive   int64  `json:"keepAliveIntervalSeconds"`
	CallbackURL string `json:"callbackUrl"`
} // @name v3.ServiceRegistrationInfo

type v3Service struct {
	v3Registration
	Idle int64 `json:"timeSinceLastActivitySeconds"`
} // @name v3.ServiceStatus

type v3Services struct {
	Services []v3Service `json:"serviceList"`
} // @name v3.ServiceStatusList

// @summary	Register a service
// @tags		v3
// @param		body	body	v3Registration	true	"the service"
// @success	200
// @success	201
// @failure	400	{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/services [put]
func (h v3) putService(c call) error {
	var r v3Registration
	if err := httpapi.DecodeObject(c.Context, &r); err != nil {
		return err
	}
	return h.registerService(c, agent.Service{Name: r.ID, KeepAlive: r.KeepAlive, CallbackURL: r.CallbackURL, CamelCase: true}, "serviceId", "callbackUrl")
}

// @summary	List services
// @tags		v3
// @param		serviceId	query		string	false	"only this one"
// @success	200			{object}	v3Services
// @failure	404			{object}	httpapi.ProblemDetails
// @router		/a1-policy-management/v1/services [get]
func (h v3) services(c call) error {
	services, err := h.agent.Services(c.ctx, c.optional("serviceId"))
	if err != nil {
		return err
	}
	return c.json(v3Services{convert(services, func(s agent.Service) v3Service {
		return v3Service{v3Registration{s.Name, s.KeepAlive, s.CallbackURL}, idleSeconds(s)}
	})})
}
