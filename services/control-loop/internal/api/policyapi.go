package api

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

type onapError struct {
	Details string `json:"errorDetails"`
} // @name PolicyError

func writeONAPError(c *gin.Context, e *httpapi.Error) {
	_ = httpapi.WriteJSON(c, e.Status, onapError{e.Detail}) // one string always encodes
}

type template struct {
	Version  string                     `json:"tosca_definitions_version"`
	Types    map[string]json.RawMessage `json:"policy_types,omitzero" swaggertype:"object"`
	Topology topology                   `json:"topology_template,omitzero"`
} // @name ToscaServiceTemplate

type topology struct {
	// Each entry maps a policy's name to the policy.
	Policies []map[string]json.RawMessage `json:"policies" swaggertype:"array,object"`
} // @name ToscaTopologyTemplate

// writeTemplate replies in YAML if the client asks for that. Of a type's versions it shows the last.
func writeTemplate(c *gin.Context, kind catalog.Kind, documents ...catalog.Document) error {
	t := template{Version: "tosca_simple_yaml_1_1_0"}
	if kind == catalog.Policy {
		t.Topology.Policies = []map[string]json.RawMessage{}
	} else {
		t.Types = map[string]json.RawMessage{}
	}
	for _, d := range documents {
		if kind == catalog.Policy {
			t.Topology.Policies = append(t.Topology.Policies, map[string]json.RawMessage{d.Name: d.Body})
		} else {
			t.Types[d.Name] = d.Body
		}
	}
	if !strings.Contains(c.GetHeader("Accept"), "yaml") {
		return httpapi.WriteJSON(c, http.StatusOK, t)
	}
	text, err := jsondoc.Encode(t)
	if err != nil {
		return err
	}
	text, err = yamldoc.FromJSON(text)
	if err != nil {
		return err
	}
	c.Data(http.StatusOK, "application/yaml", text)
	return nil
}

func pathID(c *gin.Context) catalog.ID {
	return catalog.ID{Name: c.Param("name"), Version: c.Param("version")}
}

func (h handlers) add(c *gin.Context, kind catalog.Kind) error {
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return err
	}
	added, err := h.registry.Add(c.Request.Context(), kind, body)
	if err != nil {
		return err
	}
	return writeTemplate(c, kind, added...)
}

func (h handlers) find(c *gin.Context, kind catalog.Kind) error {
	found, err := h.registry.Find(c.Request.Context(), kind, pathID(c))
	if err != nil {
		return err
	}
	return writeTemplate(c, kind, found...)
}

func (h handlers) remove(c *gin.Context, kind catalog.Kind) error {
	removed, err := h.registry.Remove(c.Request.Context(), kind, pathID(c))
	if err != nil {
		return err
	}
	return writeTemplate(c, kind, removed)
}

// @summary Store the policy types of a service template
// @tags Policy API
// @accept json,application/yaml
// @param body body template true "the template"
// @success 200 {object} template
// @failure 400 {object} onapError
// @router /policy/api/v1/policytypes [post]
func (h handlers) addTypes(c *gin.Context) error { return h.add(c, catalog.PolicyType) }

// @summary List the policy types
// @tags Policy API
// @success 200 {object} template
// @router /policy/api/v1/policytypes [get]
func (h handlers) listTypes(c *gin.Context) error { return h.find(c, catalog.PolicyType) }

// @summary Read a policy type
// @tags Policy API
// @param name path string true "its name"
// @param version path string true "its version"
// @success 200 {object} template
// @failure 404 {object} onapError
// @router /policy/api/v1/policytypes/{name}/versions/{version} [get]
func (h handlers) getType(c *gin.Context) error { return h.find(c, catalog.PolicyType) }

// @summary Delete a policy type that no policy has
// @tags Policy API
// @param name path string true "its name"
// @param version path string true "its version"
// @success 200 {object} template
// @failure 404,409 {object} onapError
// @router /policy/api/v1/policytypes/{name}/versions/{version} [delete]
func (h handlers) removeType(c *gin.Context) error { return h.remove(c, catalog.PolicyType) }

// @summary Store the policies of a service template
// @tags Policy API
// @accept json,application/yaml
// @param body body template true "the template"
// @success 200 {object} template
// @failure 400,409 {object} onapError
// @router /policy/api/v1/policies [post]
func (h handlers) addPolicies(c *gin.Context) error { return h.add(c, catalog.Policy) }

// @summary List the policies
// @tags Policy API
// @success 200 {object} template
// @router /policy/api/v1/policies [get]
func (h handlers) listPolicies(c *gin.Context) error { return h.find(c, catalog.Policy) }

// @summary Read a policy
// @tags Policy API
// @param name path string true "its name"
// @param version path string true "its version"
// @success 200 {object} template
// @failure 404 {object} onapError
// @router /policy/api/v1/policies/{name}/versions/{version} [get]
func (h handlers) getPolicy(c *gin.Context) error { return h.find(c, catalog.Policy) }

// @summary Delete a policy that is not deployed
// @tags Policy API
// @param name path string true "its name"
// @param version path string true "its version"
// @success 200 {object} template
// @failure 404,409 {object} onapError
// @router /policy/api/v1/policies/{name}/versions/{version} [delete]
func (h handlers) removePolicy(c *gin.Context) error { return h.remove(c, catalog.Policy) }
