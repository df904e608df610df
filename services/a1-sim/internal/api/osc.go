package api

import (
	"errors"
	"net/http"
	"strings"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// osc is O-RAN SC's dialect, in which errors and the answers to writes have no body.
type osc struct{ *simulator }

func (o osc) register() {
	before := o.beforeA1(genericProblem)
	r := o.routes("/a1-p", writeNothing, before)
	r.GET("/healthcheck", o.healthcheck)
	r.GET("/policytypes", o.typeIDs)
	r.GET("/policytypes/:type", typed(o.getType))
	r.PUT("/policytypes/:type", typed(o.putType))
	r.DELETE("/policytypes/:type", typed(o.deleteType))
	r.GET("/policytypes/:type/policies", typed(o.policyIDs))
	r.GET("/policytypes/:type/policies/:id", typed(o.getPolicy))
	r.PUT("/policytypes/:type/policies/:id", typed(o.putPolicy))
	r.DELETE("/policytypes/:type/policies/:id", typed(o.deletePolicy))
	r.GET("/policytypes/:type/policies/:id/status", typed(o.getStatus))
	o.routes("", writeNothing, before).POST("/data-delivery", o.deliver)
	o.admin.GET("/ip", o.callerAddress)
}

// typed reads the path's type id for a handler, and gives the RIC's refusals their statuses.
func typed(h func(c call, typeID string) error) handler {
	return func(c call) error {
		id, err := a1.ParseTypeID(c.Param("type"))
		switch {
		case err == nil:
			err = h(c, id.String())
		case strings.Trim(c.Param("type"), "0123456789") != "": // to the original, this is no route at all
			return httpapi.Errorf(http.StatusNotFound, "%v", err)
		}
		switch {
		case err == nil:
			return nil
		case errors.Is(err, ric.ErrUnknownType), errors.Is(err, ric.ErrUnknownPolicy):
			return httpapi.Errorf(http.StatusNotFound, "%v", err)
		}
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
}

// healthcheck godoc
//
//	@summary	Say that A1 is up
//	@tags		OSC_2.1.0
//	@success	200
//	@router		/a1-p/healthcheck [get]
func (o osc) healthcheck(c call) error { return c.replyEmpty(nil, http.StatusOK) }

// typeIDs godoc
//
//	@summary	List the policy types
//	@tags		OSC_2.1.0
//	@success	200	{array}	int
//	@router		/a1-p/policytypes [get]
func (o osc) typeIDs(c call) error { return c.numbers(o.ric.TypeIDs()) }

// getType godoc
//
//	@summary	Read a policy type
//	@tags		OSC_2.1.0
//	@param		type	path		int	true	"the type's id"
//	@success	200		{object}	a1.PolicyType
//	@failure	404
//	@router		/a1-p/policytypes/{type} [get]
func (o osc) getType(c call, typeID string) error { return c.document(o.ric.Type(typeID)) }

// putType godoc
//
//	@summary	Create a policy type, or replace one that has no policies
//	@tags		OSC_2.1.0
//	@param		type	path	int				true	"the type's id"
//	@param		body	body	a1.PolicyType	true	"the type"
//	@success	201
//	@failure	400
//	@router		/a1-p/policytypes/{type} [put]
func (o osc) putType(c call, typeID string) error {
	doc, err := c.anyJSON("the policy type is not JSON")
	if err == nil {
		_, err = a1.ParsePolicyType(doc)
	}
	if err == nil {
		_, err = o.ric.PutType(typeID, doc)
	}
	return c.replyEmpty(err, http.StatusCreated)
}

// deleteType godoc
//
//	@summary	Delete a policy type that has no policies
//	@tags		OSC_2.1.0
//	@param		type	path	int	true	"the type's id"
//	@success	204
//	@failure	400
//	@failure	404
//	@router		/a1-p/policytypes/{type} [delete]
func (o osc) deleteType(c call, typeID string) error {
	return c.replyEmpty(o.ric.DeleteType(typeID), http.StatusNoContent)
}

// policyIDs godoc
//
//	@summary	List a type's policies
//	@tags		OSC_2.1.0
//	@param		type	path	int	true	"the type's id"
//	@success	200		{array}	string
//	@failure	404
//	@router		/a1-p/policytypes/{type}/policies [get]
func (o osc) policyIDs(c call, typeID string) error { return c.ids(o.ric.PolicyIDs(typeID)) }

// getPolicy godoc
//
//	@summary	Read a policy
//	@tags		OSC_2.1.0
//	@param		type	path		int		true	"the type's id"
//	@param		id		path		string	true	"the policy's id"
//	@success	200		{object}	object
//	@failure	404
//	@router		/a1-p/policytypes/{type}/policies/{id} [get]
func (o osc) getPolicy(c call, typeID string) error {
	return c.document(o.ric.Policy(typeID, c.Param("id")))
}

// putPolicy godoc
//
//	@summary	Create or replace a policy
//	@tags		OSC_2.1.0
//	@param		type					path	int		true	"the type's id"
//	@param		id						path	string	true	"the policy's id"
//	@param		notificationDestination	query	string	false	"where /sendstatus posts the status"
//	@param		body					body	object	true	"the policy"
//	@success	202
//	@failure	400	"it violates the schema, its id is another type's, or it is a duplicate"
//	@failure	404
//	@router		/a1-p/policytypes/{type}/policies/{id} [put]
func (o osc) putPolicy(c call, typeID string) error {
	_, _, err := o.ric.PutPolicy(c.work(), typeID, c.Param("id"), c.body, c.query.Get(destinationParameter))
	return c.replyEmpty(err, http.StatusAccepted)
}

// deletePolicy godoc
//
//	@summary	Delete a policy
//	@tags		OSC_2.1.0
//	@param		type	path	int		true	"the type's id"
//	@param		id		path	string	true	"the policy's id"
//	@success	202
//	@failure	404
//	@router		/a1-p/policytypes/{type}/policies/{id} [delete]
func (o osc) deletePolicy(c call, typeID string) error {
	return c.replyEmpty(o.ric.DeletePolicy(c.work(), typeID, c.Param("id")), http.StatusAccepted)
}

// getStatus godoc
//
//	@summary	Read a policy's status
//	@tags		OSC_2.1.0
//	@param		type	path		int		true	"the type's id"
//	@param		id		path		string	true	"the policy's id"
//	@success	200		{object}	a1.Enforcement
//	@failure	404
//	@router		/a1-p/policytypes/{type}/policies/{id}/status [get]
func (o osc) getStatus(c call, typeID string) error {
	return c.document(o.ric.Status(c.work(), typeID, c.Param("id")))
}

// deliver godoc
//
//	@summary	Take and count a delivery of enrichment data
//	@tags		OSC_2.1.0
//	@param		body	body	object{job=string}	true	"the jobs are 100 and 101"
//	@success	200
//	@failure	400
//	@failure	404
//	@router		/data-delivery [post]
func (o osc) deliver(c call) error {
	body, err := c.anyJSON("the delivery is not JSON")
	if err != nil {
		return err
	}
	var members map[string]any
	if err := jsondoc.Decode(body, &members); err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	switch job, given := members["job"]; {
	case !given:
		return httpapi.Errorf(http.StatusBadRequest, "/job: is missing")
	case job != "100" && job != "101":
		return httpapi.Errorf(http.StatusNotFound, `/job: the jobs are "100" and "101"`)
	}
	o.deliveries.Add(1)
	return c.replyEmpty(nil, http.StatusOK)
}

// callerAddress godoc
//
//	@summary	Tell the caller its address
//	@tags		OSC_2.1.0
//	@success	200	{object}	object{ip=string}
//	@router		/ip [get]
func (o osc) callerAddress(c call) error {
	return httpapi.WriteJSON(c.Context, http.StatusOK, map[string]string{"ip": c.RemoteIP()})
}
