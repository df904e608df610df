package daemon

import (
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

func (d *Daemon) addAdminRoutes() {
	d.HTTP.Public(http.MethodGet, "/healthz", func(c *gin.Context) error {
		return httpapi.WriteText(c, http.StatusOK, "ok")
	})
	d.HTTP.Public(http.MethodGet, "/readyz", d.ServeReadiness)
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

// ServeReadiness is the handler of /readyz, for an API that has the same under another path. The reasons
// name hosts and files, so a caller who may not read gets only the names of what is missing.
func (d *Daemon) ServeReadiness(c *gin.Context) error {
	r := d.Readiness(c.Request.Context())
	if r.Ready {
		return httpapi.WriteJSON(c, http.StatusOK, r)
	}
	mayRead := httpapi.Authorize(c) == nil
	for name, why := range r.WaitingFor {
		r.WaitingFor[name] = d.secrets.String(why)
		if !mayRead {
			r.WaitingFor[name] = "the reason needs credentials"
		}
	}
	return httpapi.WriteJSON(c, http.StatusServiceUnavailable, r)
}
