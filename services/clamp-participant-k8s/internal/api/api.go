// Package api serves the standalone API, which needs neither the runtime nor a broker.
//
//	@title			CLAMP Kubernetes participant
//	@version		1.0.0
//	@description	Onboards Helm charts, adds repositories, and installs and uninstalls releases.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"bytes"
	"errors"
	"io"
	"math"
	"mime"
	"mime/multipart"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/charts"
)

type handlers struct {
	service *charts.Service
}

// Register adds the API to the server.
func Register(s *httpapi.Server, auth clamphttp.Auth, service *charts.Service) {
	h := handlers{service}
	api := clamphttp.New(s, "/onap/k8sparticipant/helm", auth, map[error]int{
		charts.ErrInvalid:  http.StatusBadRequest,
		charts.ErrUnknown:  http.StatusNotFound,
		charts.ErrConflict: http.StatusConflict,
		charts.ErrUpstream: http.StatusBadGateway,
	})
	api.GET("/charts", h.list)
	api.POST("/onboard/chart", h.onboard)
	api.DELETE("/chart/:name/:version", h.remove)
	api.POST("/install", h.install)
	api.DELETE("/uninstall/:name/:version", h.uninstall)
	api.POST("/repo", h.addRepository)
}

func done(c *gin.Context, status int, err error) error {
	if err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, status)
}

func pathID(c *gin.Context) clamp.ID {
	return clamp.ID{Name: c.Param("name"), Version: c.Param("version")}
}

type chartList struct {
	Charts []charts.Info `json:"charts"`
} // @name ChartList

// @summary	List the onboarded charts
// @success	200	{object}	chartList
// @router		/onap/k8sparticipant/helm/charts [get]
func (h handlers) list(c *gin.Context) error {
	all, err := h.service.Store.Charts(c.Request.Context())
	if err != nil {
		return err
	}
	return clamphttp.Write(c, http.StatusOK, chartList{all})
}

// @summary	Onboard a chart
// @accept		mpfd
// @param		chart	formData	file	true	"the .tgz"
// @param		info	formData	string	false	"a ChartInfo as JSON; by default the chart's own name and version, in the namespace default"
// @param		values	formData	file	false	"a values file"
// @success	200
// @failure	400	{object}	clamphttp.ErrorBody
// @router		/onap/k8sparticipant/helm/onboard/chart [post]
func (h handlers) onboard(c *gin.Context) error {
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return err
	}
	parts, err := readForm(c.GetHeader("Content-Type"), body)
	if err != nil || parts["chart"] == nil {
		return httpapi.Errorf(http.StatusBadRequest, "want multipart/form-data with the parts chart, info and, if there is one, values")
	}
	chart := charts.Chart{Archive: parts["chart"], Values: parts["values"]}
	if err := yamldoc.Decode(parts["info"], &chart.Info); err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "the part info: %v", err)
	}
	if err := httpapi.AwaitTurn(c, math.MaxInt); err != nil { // the smallest archive may unpack to 100 MiB
		return err
	}
	return done(c, http.StatusOK, h.service.Onboard(c.Request.Context(), chart))
}

// readForm keeps the parts in memory, and so has no use for their file names.
func readForm(contentType string, body []byte) (map[string][]byte, error) {
	_, params, err := mime.ParseMediaType(contentType)
	form, parts := multipart.NewReader(bytes.NewReader(body), params["boundary"]), map[string][]byte{}
	for err == nil {
		var part *multipart.Part
		if part, err = form.NextPart(); err == nil {
			parts[part.FormName()], err = io.ReadAll(part)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return parts, err
}

// @summary	Delete an onboarded chart, and leave its release
// @param		name	path	string	true	"the chart's name"
// @param		version	path	string	true	"its version"
// @success	204
// @failure	404	{object}	clamphttp.ErrorBody
// @router		/onap/k8sparticipant/helm/chart/{name}/{version} [delete]
func (h handlers) remove(c *gin.Context) error {
	return done(c, http.StatusNoContent, h.service.Delete(c.Request.Context(), pathID(c)))
}

// @summary	Install an onboarded chart
// @param		body	body	clamp.ID	true	"the chart"
// @success	201
// @failure	400,404,409,502	{object}	clamphttp.ErrorBody
// @router		/onap/k8sparticipant/helm/install [post]
func (h handlers) install(c *gin.Context) error {
	var id clamp.ID
	if err := clamphttp.Decode(c, &id); err != nil {
		return err
	}
	return done(c, http.StatusCreated, h.service.Install(c.Request.Context(), id))
}

// @summary	Uninstall an onboarded chart's release
// @param		name	path	string	true	"the chart's name"
// @param		version	path	string	true	"its version"
// @success	204
// @failure	404,409,502	{object}	clamphttp.ErrorBody
// @router		/onap/k8sparticipant/helm/uninstall/{name}/{version} [delete]
func (h handlers) uninstall(c *gin.Context) error {
	return done(c, http.StatusNoContent, h.service.Uninstall(c.Request.Context(), pathID(c)))
}

// @summary	Add a chart repository
// @param		body	body	charts.Repository	true	"the repository"
// @success	201
// @failure	400,502	{object}	clamphttp.ErrorBody
// @router		/onap/k8sparticipant/helm/repo [post]
func (h handlers) addRepository(c *gin.Context) error {
	var r charts.Repository
	if err := clamphttp.Decode(c, &r); err != nil {
		return err
	}
	return done(c, http.StatusCreated, h.service.AddRepository(c.Request.Context(), r))
}
