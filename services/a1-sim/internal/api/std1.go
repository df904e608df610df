package api

import (
	"net/http"

	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// Both STD dialects have these.
var (
	corruptPolicy = wording{ric.ErrCorrupt, http.StatusBadRequest, "The policy is corrupt or missing.", ""}
	unknownPolicy = wording{ric.ErrUnknownPolicy, http.StatusNotFound, "The requested policy does not exist.", ""}
)

// std1 is A1-P 1.1.3, which has no types.
type std1 struct{ *simulator }

func (s std1) register() {
	r := s.routes("/A1-P/v1", writeProblem, s.beforeA1(func(status int) problem {
		if _, known := generic[status]; known {
			return genericProblem(status)
		}
		return unknownProblem(status)
	}))
	r.GET("/policies", s.policyIDs)
	r.GET("/policies/:id", s.getPolicy)
	r.PUT("/policies/:id", s.putPolicy)
	r.DELETE("/policies/:id", s.deletePolicy)
	r.GET("/policies/:id/status", s.getStatus)
}

func unknownIdentity(detail string) wording {
	return wording{ric.ErrUnknownPolicy, http.StatusNotFound, "The policy identity does not exist.", detail}
}

// policyIDs godoc
//
//	@summary	List the policies
//	@tags		STD_1.1.3
//	@success	200	{array}	string
//	@router		/A1-P/v1/policies [get]
func (s std1) policyIDs(c call) error { return c.ids(s.ric.PolicyIDs("")) }

// getPolicy godoc
//
//	@summary	Read a policy
//	@tags		STD_1.1.3
//	@param		id	path		string	true	"the policy's id"
//	@success	200	{object}	object
//	@failure	404	{object}	problem
//	@router		/A1-P/v1/policies/{id} [get]
func (s std1) getPolicy(c call) error {
	id := c.Param("id")
	return reword(c.document(s.ric.Policy("", id)), id, unknownPolicy)
}

// putPolicy godoc
//
//	@summary	Create or replace a policy
//	@tags		STD_1.1.3
//	@param		id						path		string	true	"the policy's id"
//	@param		notificationDestination	query		string	false	"where /sendstatus posts the status"
//	@param		body					body		object	true	"the policy"
//	@success	200,201					{object}	object	"the policy"
//	@header		201						{string}	Location	"the policy's path"
//	@failure	400						{object}	problem
//	@router		/A1-P/v1/policies/{id} [put]
func (s std1) putPolicy(c call) error {
	id := c.Param("id")
	err := c.echo(s.ric.PutPolicy(c.work(), "", id, c.body, c.query.Get(destinationParameter)))
	return reword(err, id, corruptPolicy, wording{ric.ErrDuplicate, http.StatusBadRequest, "The policy json already exists.", ""})
}

// deletePolicy godoc
//
//	@summary	Delete a policy
//	@tags		STD_1.1.3
//	@param		id	path	string	true	"the policy's id"
//	@success	204
//	@failure	404	{object}	problem
//	@router		/A1-P/v1/policies/{id} [delete]
func (s std1) deletePolicy(c call) error {
	id := c.Param("id")
	err := c.replyEmpty(s.ric.DeletePolicy(c.work(), "", id), http.StatusNoContent)
	return reword(err, id, unknownIdentity("No policy instance has been deleted."))
}

// getStatus godoc
//
//	@summary	Read a policy's status
//	@tags		STD_1.1.3
//	@param		id	path		string	true	"the policy's id"
//	@success	200	{object}	object{enforceStatus=string,enforceReason=string}
//	@failure	404	{object}	problem
//	@router		/A1-P/v1/policies/{id}/status [get]
func (s std1) getStatus(c call) error {
	id := c.Param("id")
	return reword(c.document(s.ric.Status(c.work(), "", id)), id, unknownIdentity("There is no existing policy instance with the identity: "+id))
}
