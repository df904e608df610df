package daemon

import (
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

func (d *Daemon) addAdminRoutes() {
	d.HTTP.Handle(http.MethodGet, "/healthz", func(c *gin.Context) error {
		return httpapi.WriteText(c, http.StatusOK, "ok")
	})
	d.HTTP.Handle(http.MethodGet, "/readyz", func(c *gin.Context) error {
		r := d.health.readiness(c.Request.Context())
		if !r.Ready {
			return httpapi.WriteJSON(c, http.StatusServiceUnavailable, r)
		}
		return httpapi.WriteJSON(c, http.StatusOK, r)
	})
	d.HTTP.Handle(http.MethodGet, "/metrics", d.ServeMetrics)
	d.HTTP.Handle(http.MethodGet, "/admin/log", func(c *gin.Context) error {
		return httpapi.WriteText(c, http.StatusOK, d.Log.GetLevel().String())
	})
	d.HTTP.Handle(http.MethodPut, "/admin/log", func(c *gin.Context) error {
		level, err := logrus.ParseLevel(c.Query("level"))
		if err != nil {
			return httpapi.Errorf(http.StatusBadRequest, "level %q: want error, warn, info or debug", c.Query("level"))
		}
		d.Log.SetLevel(level)
		return httpapi.WriteText(c, http.StatusOK, level.String())
	})
}
