// Package api serves the runtime's REST API: commissioning, instantiation and monitoring.
//
//	@title			CLAMP runtime
//	@version		2.0.0
//	@description	Commissions control loop definitions, makes instances of them, and orders and monitors those.
//	@license.name	Apache-2.0
//	@accept			json,application/yaml
//	@produce		json,application/yaml
package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
)

type handlers struct {
	runtime *loops.Runtime
}

// Register adds the API to the server.
func Register(s *httpapi.Server, auth clamphttp.Auth, r *loops.Runtime) {
	h := handlers{r}
	api := clamphttp.New(s, "/onap/controlloop/v2", auth, map[error]int{
		loops.ErrInvalid:       http.StatusBadRequest,
		loops.ErrUnknown:       http.StatusNotFound,
		loops.ErrNotAcceptable: http.StatusNotAcceptable,
		loops.ErrBusy:          http.StatusTooManyRequests,
	})
	api.POST("/commission", h.commission)
	api.GET("/commission", h.definitions)
	api.DELETE("/commission", h.decommission)
	api.GET("/commission/elements", h.elementDefinitions)
	api.GET("/commission/toscaservicetemplate", h.template)
	api.GET("/commission/toscaServiceTemplateSchema", h.schema)
	api.GET("/commission/getCommonOrInstanceProperties", h.properties)

	api.POST("/instantiation", h.instantiate)
	api.PUT("/instantiation", h.instantiate)
	api.GET("/instantiation", h.instances)
	api.DELETE("/instantiation", h.deleteInstance)
	api.PUT("/instantiation/command", h.command)
	api.POST("/instanceProperties", h.instantiateFrom)
	api.DELETE("/instanceProperties", h.deleteInstance)
	api.GET("/instantiationState", h.orderedState)
	api.GET("/controlLoopPriming", h.priming)

	api.GET("/participants", h.participants)
	api.GET("/monitoring/participant", h.participantStatistics)
	api.GET("/monitoring/participants/controlloop", h.loopParticipantStatistics)
	api.GET("/monitoring/clelement", h.elementStatistics)
	api.GET("/monitoring/clelements/controlloop", h.loopElementStatistics)
}

// filter returns the query's name and version.
func filter(c *gin.Context) clamp.ID {
	return clamp.ID{Name: c.Query("name"), Version: c.Query("version")}
}

func require(c *gin.Context, names ...string) error {
	for _, name := range names {
		if c.Query(name) == "" {
			return httpapi.Errorf(http.StatusBadRequest, "the parameter %s is required", name)
		}
	}
	return nil
}

// reply returns err if there is one, and otherwise answers 200 with v.
func reply(c *gin.Context, v any, err error) error {
	if err != nil {
		return err
	}
	return clamphttp.Write(c, http.StatusOK, v)
}

// list keeps an empty list from being written as null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
