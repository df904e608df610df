package api

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

type commissioned struct {
	Affected []clamp.ID `json:"affectedControlLoopDefinitions"`
	// What the upload has replaced, and what in it has no effect.
	Warnings []string `json:"warnings,omitempty"`
} // @name CommissioningResponse

// @summary Commission a TOSCA service template
// @description The answer lists every node template. A loop definition that an instance uses cannot be changed.
// @tags commissioning
// @param body body object true "the template"
// @success 200 {object} commissioned
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/commission [post]
func (h handlers) commission(c *gin.Context) error {
	doc, err := clamphttp.Read(c)
	if err != nil {
		return err
	}
	nodes, warnings, err := h.runtime.Commission(c.Request.Context(), doc)
	return reply(c, commissioned{list(nodes), warnings}, err)
}

// @summary Remove a loop definition, with the elements that no other lists
// @description ToscaServiceTemplateSimple 1.0.0 removes everything.
// @tags commissioning
// @param name query string true "the loop definition's name"
// @param version query string true "its version"
// @success 200 {object} commissioned
// @failure 400,404 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/commission [delete]
func (h handlers) decommission(c *gin.Context) error {
	if err := require(c, "name", "version"); err != nil {
		return err
	}
	return reply(c, commissioned{Affected: []clamp.ID{filter(c)}}, h.runtime.Decommission(c.Request.Context(), filter(c)))
}

// @summary List the loop definitions
// @tags commissioning
// @param name query string false "the loop definition's name"
// @param version query string false "its version"
// @success 200 {array} clamp.NodeTemplate
// @router /onap/controlloop/v2/commission [get]
func (h handlers) definitions(c *gin.Context) error {
	nodes, err := h.runtime.Definitions(c.Request.Context(), filter(c))
	return reply(c, convertAll(nodes, source), err)
}

// @summary List one loop definition's elements
// @tags commissioning
// @param name query string false "the loop definition's name"
// @param version query string false "its version"
// @success 200 {array} clamp.NodeTemplate
// @failure 404,406 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/commission/elements [get]
func (h handlers) elementDefinitions(c *gin.Context) error {
	nodes, err := h.runtime.ElementDefinitions(c.Request.Context(), filter(c))
	return reply(c, convertAll(nodes, source), err)
}

func source(n *tosca.Node) tosca.Entries { return n.Source }

// @summary Get what is commissioned as one service template
// @tags commissioning
// @param name query string false "the loop definition's name"
// @param version query string false "its version"
// @success 200 {object} object
// @failure 400,404 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/commission/toscaservicetemplate [get]
func (h handlers) template(c *gin.Context) error {
	template, err := h.runtime.Document(c.Request.Context(), filter(c))
	return reply(c, template, err)
}

// @summary Get the JSON Schema of a section of a template
// @tags commissioning
// @param section query string false "the section" Enums(all,data_types,capability_types,node_types,relationship_types,policy_types,topology_template,node_templates)
// @success 200 {object} object
// @failure 400 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/commission/toscaServiceTemplateSchema [get]
func (h handlers) schema(c *gin.Context) error {
	schema, known := tosca.Schema(cmp.Or(c.Query("section"), "all"))
	if !known {
		return httpapi.Errorf(http.StatusBadRequest, "a template has no section %q", c.Query("section"))
	}
	return reply(c, schema, nil)
}

// @summary Get the definitions of the nodes' common or instance properties
// @tags commissioning
// @param common query bool false "the common ones; by default those of an instance"
// @param name query string false "the loop definition's name"
// @param version query string false "its version"
// @success 200 {object} map[string]clamp.NodeTemplate
// @failure 400,404 {object} clamphttp.ErrorBody
// @router /onap/controlloop/v2/commission/getCommonOrInstanceProperties [get]
func (h handlers) properties(c *gin.Context) error {
	common, err := strconv.ParseBool(cmp.Or(c.Query("common"), "false"))
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "the parameter common must be true or false")
	}
	nodes, err := h.runtime.PropertyDefinitions(c.Request.Context(), filter(c), common)
	return reply(c, nodes, err)
}
