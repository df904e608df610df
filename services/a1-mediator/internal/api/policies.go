package api

import (
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

func keyOf(c *gin.Context) (policy.Key, error) {
	t, err := typeOf(c)
	if err == nil && c.Param("id") == "" {
		err = httpapi.Errorf(http.StatusNotFound, "the path has no policy id")
	}
	return policy.Key{Type: t, ID: c.Param("id")}, err
}

// read calls get for the policy in the path.
func read[T any](c *gin.Context, get func(context.Context, policy.Key) (T, error)) (v T, err error) {
	key, err := keyOf(c)
	if err != nil {
		return v, err
	}
	return get(c.Request.Context(), key)
}

// @summary	List the ids of a type's policies
// @tags		Policies
// @param		type	path		integer	true	"policy type id"
// @success	200		{array}		string
// @failure	404,503	{object}	httpapi.ProblemDetails
// @router		/a1-p/policytypes/{type}/policies [get]
// @router		/A1-P/v2/policytypes/{type}/policies [get]
func (h handlers) listPolicies(c *gin.Context) error {
	t, err := typeOf(c)
	if err != nil {
		return err
	}
	ids, err := h.mediator.InstanceIDs(c.Request.Context(), t)
	if err != nil {
		return err
	}
	return httpapi.WriteList(c, http.StatusOK, ids)
}

// @summary		Create or replace a policy
// @description	It succeeds once the policy is stored, whether or not an xApp can be reached.
// @tags			Policies
// @param			type					path	integer	true	"policy type id"
// @param			id						path	string	true	"policy id"
// @param			notificationDestination	query	string	false	"URL to which changes of the status are posted"
// @param			body					body	object	true	"the policy, as the type's schema describes it"
// @success		202
// @failure		400,404,413,503	{object}	httpapi.ProblemDetails
// @router			/a1-p/policytypes/{type}/policies/{id} [put]
// @router			/A1-P/v2/policytypes/{type}/policies/{id} [put]
func (h handlers) putPolicy(c *gin.Context) error {
	key, err := keyOf(c)
	if err != nil {
		return err
	}
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	notifyURL := query.Get("notificationDestination")
	if err := httpapi.Calls(c).Check(notifyURL); err != nil && notifyURL != "" {
		return httpapi.Errorf(http.StatusBadRequest, "notificationDestination: %v", err)
	}
	body, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	if err := h.mediator.Put(c.Request.Context(), key, body, notifyURL); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusAccepted)
}

// @summary	Read a policy as it was put
// @tags		Policies
// @param		type	path		integer	true	"policy type id"
// @param		id		path		string	true	"policy id"
// @success	200		{object}	object
// @failure	404,503	{object}	httpapi.ProblemDetails
// @router		/a1-p/policytypes/{type}/policies/{id} [get]
// @router		/A1-P/v2/policytypes/{type}/policies/{id} [get]
func (h handlers) getPolicy(c *gin.Context) error {
	in, err := read(c, h.mediator.Instance)
	if err != nil {
		return err
	}
	return httpapi.WriteRawJSON(c, http.StatusOK, in.Body)
}

// @summary	Delete a policy
// @tags		Policies
// @param		type	path	integer	true	"policy type id"
// @param		id		path	string	true	"policy id"
// @success	202
// @failure	404,503	{object}	httpapi.ProblemDetails
// @router		/a1-p/policytypes/{type}/policies/{id} [delete]
// @router		/A1-P/v2/policytypes/{type}/policies/{id} [delete]
func (h handlers) deletePolicy(c *gin.Context) error {
	key, err := keyOf(c)
	if err != nil {
		return err
	}
	if err := h.mediator.Delete(c.Request.Context(), key); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusAccepted)
}

// @summary		Read a policy's status
// @description	A policy is in effect while at least one handler's latest answer is OK. The status of a deleted policy stays for a few seconds.
// @tags			Policies
// @param			type	path		integer	true	"policy type id"
// @param			id		path		string	true	"policy id"
// @success		200		{object}	a1.InstanceStatus
// @failure		404,503	{object}	httpapi.ProblemDetails
// @router			/a1-p/policytypes/{type}/policies/{id}/status [get]
func (h handlers) instanceStatus(c *gin.Context) error {
	in, err := read(c, h.mediator.InstanceOrLingering)
	if err != nil {
		return err
	}
	status := a1.InstanceStatus{
		Status: a1.NotInEffect, Deleted: in.Deleted(),
		CreatedAt: in.CreatedAt.Truncate(time.Millisecond), DeletedAt: in.DeletedAt.Truncate(time.Millisecond),
	}
	if in.InForce() {
		status.Status = a1.InEffect
	}
	return httpapi.WriteJSON(c, http.StatusOK, status)
}

// @summary		Read a policy's status
// @description	A policy is enforced while at least one handler's latest answer is OK.
// @tags			Policies
// @param			type	path		integer	true	"policy type id"
// @param			id		path		string	true	"policy id"
// @success		200		{object}	a1.Enforcement
// @failure		404,503	{object}	httpapi.ProblemDetails
// @router			/A1-P/v2/policytypes/{type}/policies/{id}/status [get]
func (h handlers) enforcement(c *gin.Context) error {
	in, err := read(c, h.mediator.Instance)
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, a1.EnforcementOf(in.InForce()))
}

// @summary		Tell what became of a policy's last write
// @description	Where its RMR message went or why it is waiting, and what each handler answered. Not part of A1.
// @tags			Policies
// @param			type	path		integer	true	"policy type id"
// @param			id		path		string	true	"policy id"
// @success		200		{object}	a1.Journey
// @failure		404,503	{object}	httpapi.ProblemDetails
// @router			/a1-p/policytypes/{type}/policies/{id}/journey [get]
// @router			/A1-P/v2/policytypes/{type}/policies/{id}/journey [get]
func (h handlers) journey(c *gin.Context) error {
	journey, err := read(c, h.mediator.Journey)
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, journey)
}
