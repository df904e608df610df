package api

import (
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
	"github.com/ricstack/ricstack/services/policy-agent/internal/appconfig"
)

// shared has the routes that v2 and v3 serve alike.
type shared struct {
	agent *agent.Agent
	file  *appconfig.File
}

func (h shared) register(api *httpapi.API) {
	api.Probe("/status", handle(h.status))
	api.GET("/configuration", handle(h.configuration))
	api.PUT("/configuration", handle(h.putConfiguration))
	api.DELETE("/policies/:id", handle(h.deletePolicy))
	api.DELETE("/services/:id", handle(h.deleteService))
	api.PUT("/services/:id/keepalive", handle(h.keepAlive))
}

// ricCondition is part of a RIC in every API. Only the state is the original's.
type ricCondition struct {
	State string `json:"state" enums:"UNAVAILABLE,SYNCHRONIZING,AVAILABLE,CONSISTENCY_CHECK"`
	// The version of A1 that the RIC was last found to speak.
	Dialect string `json:"dialect,omitempty" example:"STD_2.0.0"`
	// Why the last check of the RIC failed.
	Problem string `json:"problem,omitempty"`
}

func conditionOf(r agent.RICInfo) ricCondition {
	return ricCondition{string(r.State), r.Dialect, r.Problem}
}

func idleSeconds(s agent.Service) int64 { return max(0, int64(time.Since(s.LastActive)/time.Second)) }

// A field is one required member of a request's body.
type field struct {
	name    string
	present bool
}

func text(name, value string) field { return field{name, strings.TrimSpace(value) != ""} }

func require(fields ...field) error {
	for _, f := range fields {
		if !f.present {
			return missing(f.name)
		}
	}
	return nil
}

func checkPolicyBody(name string, body json.RawMessage) error {
	if !jsondoc.IsObject(body) {
		return httpapi.Errorf(http.StatusBadRequest, "/%s: is missing, or is not a JSON object", name)
	}
	return nil
}

func (c call) checkURL(name, url string) error {
	if err := httpapi.Calls(c.Context).Check(url); err != nil && url != "" {
		return httpapi.Errorf(http.StatusBadRequest, "/%s: %v", name, err)
	}
	return nil
}

func (h shared) registerService(c call, s agent.Service, nameField, urlField string) error {
	if err := require(text(nameField, s.Name)); err != nil {
		return err
	}
	if err := c.checkURL(urlField, s.CallbackURL); err != nil {
		return err
	}
	created, err := h.agent.Register(c.ctx, s)
	return c.replyEmpty(err, createdOrOK(created))
}

type statusInfo struct {
	Status string `json:"status" example:"success"`
} // @name StatusInfo

// @summary	Check that the agent is alive
// @tags		v2 and v3
// @success	200	{object}	statusInfo
// @router		/a1-policy/v2/status [get]
// @router		/a1-policy-management/v1/status [get]
func (h shared) status(c call) error { return c.json(statusInfo{"success"}) }

// @summary	Read the configuration file, with its passwords masked
// @tags		v2 and v3
// @success	200	{object}	object
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/configuration [get]
// @router		/a1-policy-management/v1/configuration [get]
func (h shared) configuration(c call) error {
	text, err := h.file.Read()
	if err != nil {
		return err
	}
	return c.rawJSON(text)
}

// @summary		Replace the configuration file
// @description	A masked password keeps its value. A RIC that is left out keeps its policies.
// @tags			v2 and v3
// @param			body	body	object	true	"the whole file"
// @success		200
// @failure		400,404	{object}	httpapi.ProblemDetails
// @router			/a1-policy/v2/configuration [put]
// @router			/a1-policy-management/v1/configuration [put]
func (h shared) putConfiguration(c call) error {
	text, err := httpapi.ReadObject(c.Context)
	if err != nil {
		return err
	}
	return c.replyEmpty(h.file.Replace(c.ctx, text), http.StatusOK)
}

// @summary	Delete a policy
// @tags		v2 and v3
// @param		id	path	string	true	"the policy"
// @success	204
// @failure	401,404,423,502,503	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/policies/{id} [delete]
// @router		/a1-policy-management/v1/policies/{id} [delete]
func (h shared) deletePolicy(c call) error {
	return c.replyEmpty(h.agent.Delete(c.ctx, c.Param("id")), http.StatusNoContent)
}

// @summary	Delete a service and its policies
// @tags		v2 and v3
// @param		id	path	string	true	"the service"
// @success	204
// @failure	401,404,503	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/services/{id} [delete]
// @router		/a1-policy-management/v1/services/{id} [delete]
func (h shared) deleteService(c call) error {
	return c.replyEmpty(h.agent.Unregister(c.ctx, c.Param("id")), http.StatusNoContent)
}

// @summary	Keep a service alive
// @tags		v2 and v3
// @param		id	path	string	true	"the service"
// @success	200
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/a1-policy/v2/services/{id}/keepalive [put]
// @router		/a1-policy-management/v1/services/{id}/keepalive [put]
func (h shared) keepAlive(c call) error {
	return c.replyEmpty(h.agent.KeepAlive(c.ctx, c.Param("id")), http.StatusOK)
}
