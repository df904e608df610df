package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
)

// typeOf reads the type id in the path. One that cannot exist is simply not found.
func typeOf(c *gin.Context) (a1.TypeID, error) {
	id, err := a1.ParseTypeID(c.Param("type"))
	if err != nil {
		return 0, httpapi.Errorf(http.StatusNotFound, "%v", err)
	}
	return id, nil
}

// @summary	List the ids of the policy types
// @tags		Policy types
// @success	200	{array}		integer
// @failure	503	{object}	httpapi.ProblemDetails
// @router		/a1-p/policytypes [get]
// @router		/A1-P/v2/policytypes [get]
func (h handlers) listTypes(c *gin.Context) error {
	ids, err := h.mediator.TypeIDs(c.Request.Context())
	if err != nil {
		return err
	}
	return httpapi.WriteList(c, http.StatusOK, ids)
}

// @summary		Create a policy type
// @description	The schema is draft-07 unless it says otherwise, and may not refer to files or the network.
// @tags			Policy types
// @param			type	path	integer			true	"policy type id"
// @param			body	body	a1.PolicyType	true	"the type"
// @success		201
// @failure		400,413,503	{object}	httpapi.ProblemDetails
// @router			/a1-p/policytypes/{type} [put]
// @router			/A1-P/v2/policytypes/{type} [put]
func (h handlers) putType(c *gin.Context) error {
	id, err := a1.ParseTypeID(c.Param("type"))
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	doc, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	if err := h.mediator.CreateType(c.Request.Context(), id, doc); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusCreated)
}

// @summary	Read a policy type as it was put
// @tags		Policy types
// @param		type	path		integer	true	"policy type id"
// @success	200		{object}	a1.PolicyType
// @failure	404,503	{object}	httpapi.ProblemDetails
// @router		/a1-p/policytypes/{type} [get]
// @router		/A1-P/v2/policytypes/{type} [get]
func (h handlers) getType(c *gin.Context) error {
	id, err := typeOf(c)
	if err != nil {
		return err
	}
	doc, err := h.mediator.Type(c.Request.Context(), id)
	if err != nil {
		return err
	}
	return httpapi.WriteRawJSON(c, http.StatusOK, doc)
}

// @summary	Delete a policy type that has no policies
// @tags		Policy types
// @param		type	path	integer	true	"policy type id"
// @success	204
// @failure	400,404,503	{object}	httpapi.ProblemDetails
// @router		/a1-p/policytypes/{type} [delete]
// @router		/A1-P/v2/policytypes/{type} [delete]
func (h handlers) deleteType(c *gin.Context) error {
	id, err := typeOf(c)
	if err != nil {
		return err
	}
	if err := h.mediator.DeleteType(c.Request.Context(), id); err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, http.StatusNoContent)
}
