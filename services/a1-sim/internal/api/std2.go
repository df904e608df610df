package api

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/ricstack/ricstack/services/a1-sim/internal/peers"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// std2 is A1-P 2.0.0, whose types are loaded through the admin API.
type std2 struct{ *simulator }

func (s std2) register() {
	r := s.routes("/A1-P/v2", writeProblem, s.beforeA1(std2Problem))
	r.GET("/policytypes", s.typeIDs)
	r.GET("/policytypes/:type", withProblems(s.getType))
	r.GET("/policytypes/:type/policies", withProblems(s.policyIDs))
	r.GET("/policytypes/:type/policies/:id", withProblems(s.getPolicy))
	r.PUT("/policytypes/:type/policies/:id", withProblems(s.putPolicy))
	r.DELETE("/policytypes/:type/policies/:id", withProblems(s.deletePolicy))
	r.GET("/policytypes/:type/policies/:id/status", withProblems(s.getStatus))
	s.admin.POST("/datadelivery", s.deliver)
}

func std2Problem(status int) problem {
	if status == statusPeerFailed {
		return problem{Title: "Callout failed", Status: status, Detail: "Callout hooks could not be processed on the external server"}
	}
	return genericProblem(status)
}

// withProblems reads the path's ids for a handler, and turns the RIC's refusals into this dialect's problems.
func withProblems(h func(c call, typeID, id string) error) handler {
	return func(c call) error {
		typeID, id := c.Param("type"), c.Param("id")
		err := h(c, typeID, id)
		if err == nil {
			return nil
		}
		if refusal, ok := errors.AsType[*peers.Refusal](err); ok {
			return std2Problem(cmp.Or(refusal.Status, statusPeerFailed)).reply(http.StatusInternalServerError, err)
		}
		if errors.Is(err, ric.ErrBusy) {
			return genericProblem(http.StatusServiceUnavailable).reply(http.StatusServiceUnavailable, err)
		}
		return reword(err, cmp.Or(id, typeID), corruptPolicy, unknownPolicy,
			wording{ric.ErrUnknownType, http.StatusNotFound, "The policy type does not exist.", ""},
			wording{ric.ErrSchema, http.StatusBadRequest, "The policy does not match the schema of its type.", err.Error()},
			wording{ric.ErrIDTaken, http.StatusBadRequest, "The policy id already exist for other policy type.", ""},
			wording{ric.ErrDuplicate, http.StatusBadRequest, "Duplicate, the policy json already exists.", ""})
	}
}

// typeIDs godoc
//
//	@summary	List the policy types
//	@tags		STD_2.0.0
//	@success	200	{array}	string
//	@router		/A1-P/v2/policytypes [get]
func (s std2) typeIDs(c call) error { return c.ids(s.ric.TypeIDs(), nil) }

// getType godoc
//
//	@summary	Read a policy type
//	@tags		STD_2.0.0
//	@param		type	path		string	true	"the type's id"
//	@success	200		{object}	object{policySchema=object,statusSchema=object}
//	@failure	404		{object}	problem
//	@router		/A1-P/v2/policytypes/{type} [get]
func (s std2) getType(c call, typeID, _ string) error { return c.document(s.ric.Type(typeID)) }

// policyIDs godoc
//
//	@summary	List a type's policies
//	@tags		STD_2.0.0
//	@param		type	path		string	true	"the type's id"
//	@success	200		{array}		string
//	@failure	404		{object}	problem
//	@router		/A1-P/v2/policytypes/{type}/policies [get]
func (s std2) policyIDs(c call, typeID, _ string) error { return c.ids(s.ric.PolicyIDs(typeID)) }

// getPolicy godoc
//
//	@summary	Read a policy
//	@tags		STD_2.0.0
//	@param		type	path		string	true	"the type's id"
//	@param		id		path		string	true	"the policy's id"
//	@success	200		{object}	object
//	@failure	404		{object}	problem
//	@router		/A1-P/v2/policytypes/{type}/policies/{id} [get]
func (s std2) getPolicy(c call, typeID, id string) error { return c.document(s.ric.Policy(typeID, id)) }

// putPolicy godoc
//
//	@summary	Create or replace a policy
//	@tags		STD_2.0.0
//	@param		type					path		string	true	"the type's id"
//	@param		id						path		string	true	"the policy's id"
//	@param		notificationDestination	query		string	false	"where /sendstatus posts the status"
//	@param		body					body		object	true	"the policy"
//	@success	200,201					{object}	object	"the policy"
//	@header		201						{string}	Location	"the policy's path"
//	@failure	400,404					{object}	problem
//	@failure	500						{object}	problem	"the dispatcher or the callout server refused"
//	@router		/A1-P/v2/policytypes/{type}/policies/{id} [put]
func (s std2) putPolicy(c call, typeID, id string) error {
	return c.echo(s.ric.PutPolicy(c.work(), typeID, id, c.body, c.query.Get(destinationParameter)))
}

// deletePolicy godoc
//
//	@summary	Delete a policy
//	@tags		STD_2.0.0
//	@param		type	path	string	true	"the type's id"
//	@param		id		path	string	true	"the policy's id"
//	@success	204
//	@failure	404	{object}	problem
//	@failure	500	{object}	problem	"the dispatcher or the callout server refused"
//	@router		/A1-P/v2/policytypes/{type}/policies/{id} [delete]
func (s std2) deletePolicy(c call, typeID, id string) error {
	return c.replyEmpty(s.ric.DeletePolicy(c.work(), typeID, id), http.StatusNoContent)
}

// getStatus godoc
//
//	@summary	Read a policy's status
//	@tags		STD_2.0.0
//	@param		type	path		string	true	"the type's id"
//	@param		id		path		string	true	"the policy's id"
//	@success	200		{object}	a1.Enforcement
//	@failure	404		{object}	problem
//	@failure	500		{object}	problem	"the dispatcher refused"
//	@router		/A1-P/v2/policytypes/{type}/policies/{id}/status [get]
func (s std2) getStatus(c call, typeID, id string) error {
	return c.document(s.ric.Status(c.work(), typeID, id))
}

// deliver godoc
//
//	@summary	Take and count a delivery of enrichment data
//	@tags		STD_2.0.0
//	@produce	plain
//	@param		body	body	object	true	"any JSON"
//	@success	200
//	@failure	400	{string}	string
//	@router		/datadelivery [post]
func (s std2) deliver(c call) error {
	_, err := c.anyJSON("The data is corrupt or missing.")
	if err == nil {
		s.deliveries.Add(1)
	}
	return c.replyEmpty(err, http.StatusOK)
}
