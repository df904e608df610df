package api

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

type batch struct {
	Groups []group `json:"groups" binding:"required"`
} // @name DeploymentGroups

type group struct {
	Name      string     `json:"name"`
	Subgroups []subgroup `json:"deploymentSubgroups"`
} // @name DeploymentGroup

type subgroup struct {
	PDPType  string    `json:"pdpType"`
	Action   string    `json:"action" enums:"POST,DELETE"`
	Policies []toscaID `json:"policies"`
} // @name DeploymentSubGroup

type toscaID struct {
	Name    string `json:"name"`
	Version string `json:"version"`
} // @name ToscaConceptIdentifier

type policyRef struct {
	Name string `json:"policy-id"`
	// By default the latest.
	Version string `json:"policy-version"`
} // @name PolicyRef

type deployment struct {
	Policies []policyRef `json:"policies" binding:"required"`
} // @name PdpDeployPolicies

type accepted struct {
	Message string `json:"message"`
	URI     string `json:"uri"`
} // @name DeployResponse

type policyStatus struct {
	policyRef
	Type        string `json:"policy-type"`
	TypeVersion string `json:"policy-type-version"`
	// 1 if this daemon runs policies of the type, and otherwise 0.
	Successes  int `json:"success-count"`
	Failures   int `json:"failure-count"`
	Incomplete int `json:"incomplete-count"`
} // @name PolicyStatus

// apply answers 202 as the PAP does, though the orders are in force on every replica by then.
func (h handlers) apply(c *gin.Context, orders []catalog.Order) error {
	if err := h.registry.Apply(c.Request.Context(), orders); err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusAccepted, accepted{"The change is in force.", "/policy/pap/v1/policies/deployed"})
}

// @summary		Deploy and undeploy policies, all or none
// @description	The daemon is its own only PDP, so the group's name and the pdpType do not matter.
// @tags			PAP
// @param			body		body		batch	true	"the orders"
// @success		202			{object}	accepted
// @failure		400,404,409	{object}	onapError
// @router			/policy/pap/v1/pdps/deployments/batch [post]
func (h handlers) batch(c *gin.Context) error {
	var b batch
	if err := httpapi.DecodeObject(c, &b); err != nil {
		return err
	}
	if len(b.Groups) == 0 {
		return httpapi.Errorf(http.StatusBadRequest, "/groups: want at least one group")
	}
	var orders []catalog.Order
	for i, g := range b.Groups {
		for j, sub := range g.Subgroups {
			if sub.Action != http.MethodPost && sub.Action != http.MethodDelete {
				return httpapi.Errorf(http.StatusBadRequest, "/groups/%d/deploymentSubgroups/%d/action: got %q, want POST or DELETE", i, j, sub.Action)
			}
			for _, id := range sub.Policies {
				orders = append(orders, catalog.Order{ID: catalog.ID(id), Deploy: sub.Action == http.MethodPost})
			}
		}
	}
	return h.apply(c, orders)
}

// @summary	Deploy policies
// @tags		PAP
// @param		body		body		deployment	true	"the policies"
// @success	202			{object}	accepted
// @failure	400,404,409	{object}	onapError
// @router		/policy/pap/v1/pdps/policies [post]
func (h handlers) deploy(c *gin.Context) error {
	var d deployment
	if err := httpapi.DecodeObject(c, &d); err != nil {
		return err
	}
	if len(d.Policies) == 0 {
		return httpapi.Errorf(http.StatusBadRequest, "/policies: want at least one policy")
	}
	var orders []catalog.Order
	for _, p := range d.Policies {
		orders = append(orders, catalog.Order{ID: catalog.ID(p), Deploy: true})
	}
	return h.apply(c, orders)
}

// @summary	Undeploy a policy
// @tags		PAP
// @param		name	path		string	true	"the policy"
// @success	202		{object}	accepted
// @router		/policy/pap/v1/pdps/policies/{name} [delete]
func (h handlers) undeploy(c *gin.Context) error {
	return h.apply(c, []catalog.Order{{ID: pathID(c)}})
}

// @summary	List the deployed policies
// @tags		PAP
// @success	200	{array}	policyStatus
// @router		/policy/pap/v1/policies/deployed [get]
func (h handlers) deployed(c *gin.Context) error {
	documents, err := h.registry.Find(c.Request.Context(), catalog.Policy, catalog.ID{})
	if err != nil {
		return err
	}
	documents = slices.DeleteFunc(documents, func(d catalog.Document) bool { return !d.Deployed })
	var statuses []policyStatus
	for i, source := range catalog.Deployed(documents).Sources() {
		d := documents[i]
		statuses = append(statuses, policyStatus{
			policyRef: policyRef(d.ID), Type: d.Type.Name, TypeVersion: d.Type.Version, Successes: len(source.File.Loops) + len(source.File.Guards),
		})
	}
	return httpapi.WriteList(c, http.StatusOK, statuses)
}
