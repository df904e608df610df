package api

import (
	"net/http"
	"strings"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

type v1Registration struct {
	Name string `json:"serviceName" binding:"required"`
	// 0 means that the service never expires.
	KeepAlive   int64  `json:"keepAliveIntervalSeconds"`
	CallbackURL string `json:"callbackUrl"`
} // @name v1.ServiceRegistrationInfo

type v1Service struct {
	v1Registration
	Idle int64 `json:"timeSinceLastActivitySeconds"`
} // @name v1.ServiceStatus

// @summary	Register a service
// @tags		v1
// @produce	plain
// @param		body	body		v1Registration	true	"the service"
// @success	200,201	{string}	string
// @failure	400		{string}	string
// @router		/service [put]
func (h v1) putService(c call) error {
	var r v1Registration
	if err := httpapi.DecodeObject(c.Context, &r); err != nil {
		return err
	}
	if strings.TrimSpace(r.Name) == "" {
		return missing("serviceName")
	}
	created, err := h.agent.Register(c.ctx, agent.Service{Name: r.Name, KeepAlive: r.KeepAlive, CallbackURL: r.CallbackURL})
	if err != nil {
		return err
	}
	return httpapi.WriteText(c.Context, createdOrOK(created), "OK")
}

// @summary	List services
// @tags		v1
// @param		name	query		string	false	"only this one"
// @success	200		{array}		v1Service
// @failure	404		{string}	string
// @router		/services [get]
func (h v1) services(c call) error {
	services, err := h.agent.Services(c.ctx, c.optional("name"))
	if err != nil {
		return reworded(err, agent.ErrUnknownService)
	}
	return c.json(convert(services, func(s agent.Service) v1Service {
		return v1Service{v1Registration{s.Name, s.KeepAlive, s.CallbackURL}, idleSeconds(s)}
	}))
}

// @summary	Delete a service and its policies
// @tags		v1
// @param		name	query	string	true	"the service"
// @success	204
// @failure	400,401,404,503	{string}	string
// @router		/services [delete]
func (h v1) deleteService(c call) error {
	name, err := c.required("name")
	if err == nil {
		err = h.agent.Unregister(c.ctx, name)
	}
	return c.replyEmpty(err, http.StatusNoContent)
}

// @summary	Keep a service alive
// @tags		v1
// @produce	plain
// @param		name	query		string	true	"the service"
// @success	200		{string}	string
// @failure	400,404	{string}	string
// @router		/services/keepalive [put]
func (h v1) keepAlive(c call) error {
	name, err := c.required("name")
	if err == nil {
		err = h.agent.KeepAlive(c.ctx, name)
	}
	if err != nil {
		return err
	}
	return httpapi.WriteText(c.Context, http.StatusOK, "OK")
}
