package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

// @summary		Read an xApp's metadata
// @description	The answer is that of the xApp's own /metadata, which declares its options and their widgets.
// @tags			Configuration
// @param			name		path		string	true	"the xApp"
// @success		200			{object}	object
// @success		204			"the xApp has none"
// @failure		404,502,503	{object}	httpapi.ProblemDetails
// @router			/xappconfiguration/metadata/{name} [get]
func (h handlers) getMetadata(c *gin.Context) error { return h.about(c, "/metadata") }

// @summary	Read an xApp's readme
// @tags		Configuration
// @produce	plain
// @param		name		path		string	true	"the xApp"
// @success	200			{string}	string
// @success	204			"the xApp has none"
// @failure	404,502,503	{object}	httpapi.ProblemDetails
// @router		/xappconfiguration/readme/{name} [get]
func (h handlers) getReadme(c *gin.Context) error { return h.about(c, "/readme") }

func (h handlers) about(c *gin.Context, path string) error {
	x, err := h.runningXApp(c)
	if err != nil {
		return err
	}
	in := x.Latest()
	answer, err := h.xapps.About(c.Request.Context(), in, path)
	switch {
	case answer.Status == http.StatusNotFound:
		return httpapi.WriteEmpty(c, http.StatusNoContent)
	case err != nil:
		return httpapi.Errorf(http.StatusBadGateway, "%v", failure(in, err))
	}
	return relay(c, answer)
}
