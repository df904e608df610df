package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

// @summary		Read an xApp's options
// @description	The answer is that of the xApp's own /config. For an xApp without one it is the controls of its descriptor.
// @tags			Configuration
// @param			name		path		string	true	"the xApp"
// @success		200			{object}	object
// @failure		404,502,503	{object}	httpapi.ProblemDetails
// @router			/xappconfiguration/config/{name} [get]
func (h handlers) getOptions(c *gin.Context) error {
	x, err := h.runningXApp(c)
	if err != nil {
		return err
	}
	in := x.Latest()
	answer, err := h.xapps.Options(c.Request.Context(), in, http.MethodGet, nil)
	switch {
	case answer.Status == http.StatusNotFound && in.Descriptor.Controls == nil:
		return httpapi.WriteRawJSON(c, http.StatusOK, []byte("{}"))
	case answer.Status == http.StatusNotFound:
		return httpapi.WriteRawJSON(c, http.StatusOK, in.Descriptor.Controls)
	case err != nil:
		return httpapi.Errorf(http.StatusBadGateway, "%v", failure(in, err))
	}
	return relay(c, answer)
}

// @summary		Change or reset an xApp's options
// @description	The request goes to /config of each running process of the xApp, which checks it. If the first refuses it, no other is asked.
// @tags			Configuration
// @param			name			path		string	true	"the xApp"
// @param			body			body		object	false	"options by name"
// @success		200				{object}	object
// @failure		400,404,502,503	{object}	httpapi.ProblemDetails
// @router			/xappconfiguration/config/{name} [put]
// @router			/xappconfiguration/config/{name} [post]
// @router			/xappconfiguration/config/{name} [delete]
func (h handlers) changeOptions(c *gin.Context) error {
	x, err := h.runningXApp(c)
	if err != nil {
		return err
	}
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return err
	}
	if len(body) == 0 {
		body = nil
	}
	// A client that hangs up must not leave the processes with different options.
	ctx := context.WithoutCancel(c.Request.Context())
	var taken httpcall.Answer
	var failures []string
	for i, in := range x {
		answer, err := h.xapps.Options(ctx, in, c.Request.Method, body)
		switch {
		case err == nil:
			taken = answer
		case i == 0 && answer.Status == http.StatusNotFound:
			return httpapi.Errorf(http.StatusMethodNotAllowed, "the xApp serves no /config; its controls change with its descriptor")
		case i == 0 && answer.Status/100 == 4:
			return relay(c, answer)
		default:
			failures = append(failures, failure(in, err))
		}
	}
	if len(failures) > 0 {
		return httpapi.Errorf(http.StatusBadGateway, "%d of %d instances took the change; %s", len(x)-len(failures), len(x), strings.Join(failures, "; "))
	}
	return relay(c, taken)
}

// runningXApp returns those instances of the xApp in the path that answer.
func (h handlers) runningXApp(c *gin.Context) (registry.XApp, error) {
	x, err := h.registry.XApp(c.Param("name"))
	if err != nil {
		return nil, err
	}
	if latest := x.Latest(); !latest.Running() {
		return nil, httpapi.Errorf(http.StatusServiceUnavailable, "the xApp does not answer: %s", latest.Failure)
	}
	return x.Running(), nil
}

func failure(in *registry.Instance, err error) string {
	return fmt.Sprintf("the instance %q: %v", in.Name, err)
}

// relay passes on an xApp's answer as JSON or plain text, and never as a page of the manager's.
func relay(c *gin.Context, answer httpcall.Answer) error {
	switch {
	case len(answer.Body) == 0:
		return httpapi.WriteEmpty(c, answer.Status)
	case json.Valid(answer.Body):
		return httpapi.WriteRawJSON(c, answer.Status, answer.Body)
	}
	return httpapi.WriteText(c, answer.Status, string(answer.Body))
}
