package api

import (
	"net/http"

	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// A callout server keeps a copy of a simulator's policies, and can be made to refuse them.
type callout struct {
	*server
	policies *ric.RIC
}

// RegisterCallout adds the callout server's routes. It keeps its policies in a RIC without types.
func RegisterCallout(opts Options) {
	s := callout{newServer(opts), ric.New(ric.Options{Version: ric.STD1, Log: opts.Log})}
	s.admin.POST("/serveradmin/deleteinstances", s.deleteInstances)
	s.admin.POST("/serveradmin/forceresponse", s.forceResponse)
	s.admin.POST("/serveradmin/forcedelay", s.forceDelay)
	r := s.routes("", writeProblem, s.injectFaults(untilReset, unknownProblem))
	r.GET("/a1policies", s.policyIDs)
	r.GET("/a1policy/:id", s.getPolicy)
	r.PUT("/a1policy/:id", s.putPolicy)
	r.DELETE("/a1policy/:id", s.deletePolicy)
}

// policyIDs godoc
//
//	@summary	List the policies
//	@tags		callout
//	@success	200	{array}	string
//	@router		/a1policies [get]
func (s callout) policyIDs(c call) error { return c.ids(s.policies.PolicyIDs("")) }

// getPolicy godoc
//
//	@summary	Read a policy
//	@tags		callout
//	@param		id	path		string	true	"the policy's id"
//	@success	200	{object}	object
//	@failure	404	{object}	problem
//	@router		/a1policy/{id} [get]
func (s callout) getPolicy(c call) error {
	id := c.Param("id")
	return reword(c.document(s.policies.Policy("", id)), id, wording{ric.ErrUnknownPolicy, http.StatusNotFound, "The A1 policy requested does not exist.", ""})
}

// putPolicy godoc
//
//	@summary	Create or replace a policy
//	@tags		callout
//	@param		id		path		string	true	"the policy's id"
//	@param		body	body		object	true	"the policy"
//	@success	200,201	{object}	object	"the policy"
//	@header		201		{string}	Location	"the policy's path"
//	@failure	400		{object}	problem
//	@router		/a1policy/{id} [put]
func (s callout) putPolicy(c call) error {
	id := c.Param("id")
	return reword(c.echo(s.policies.PutPolicy(c.work(), "", id, c.body, "")), id, corruptA1Policy)
}

var corruptA1Policy = wording{ric.ErrCorrupt, http.StatusBadRequest, "The a1policy is corrupt or missing.", ""}

// deletePolicy godoc
//
//	@summary	Delete a policy
//	@tags		callout
//	@param		id	path	string	true	"the policy's id"
//	@success	204
//	@failure	404	{object}	problem
//	@router		/a1policy/{id} [delete]
func (s callout) deletePolicy(c call) error {
	id := c.Param("id")
	err := c.replyEmpty(s.policies.DeletePolicy(c.work(), "", id), http.StatusNoContent)
	return reword(err, id, wording{ric.ErrUnknownPolicy, http.StatusNotFound, "The a1policy does not exist.", ""})
}

// deleteInstances godoc
//
//	@summary	Forget every policy
//	@tags		callout
//	@produce	plain
//	@success	200	{string}	string	"All a1 policy instances deleted"
//	@router		/serveradmin/deleteinstances [post]
func (s callout) deleteInstances(c call) error {
	s.policies.DeletePolicies()
	return c.text(http.StatusOK, "All a1 policy instances deleted")
}

// forceResponse godoc
//
//	@summary	Answer every request with a status, until it is reset
//	@tags		callout
//	@produce	plain
//	@param		code	query		int	false	"the status; without it, none is forced"	minimum(200)	maximum(999)
//	@success	200		{string}	string
//	@failure	400		{string}	string
//	@router		/serveradmin/forceresponse [post]
func (s callout) forceResponse(c call) error {
	return c.force(s.forced.setCode, "Force response code: %s set for all external server response until it is resetted",
		"Force response code has been resetted for all external server responses")
}

// forceDelay godoc
//
//	@summary	Delay every request
//	@tags		callout
//	@produce	plain
//	@param		delay	query		number	false	"seconds; without it, there is no delay"	minimum(0)	maximum(86400)
//	@success	200		{string}	string
//	@failure	400		{string}	string
//	@router		/serveradmin/forcedelay [post]
func (s callout) forceDelay(c call) error {
	return c.force(s.forced.setDelay, "Force delay: %s sec set for all external server responses until it is resetted",
		"Force delay has been resetted for all external server responses")
}
