// Package api serves the loops and their runs under /control-loop/v1, and under /policy the routes of
// ONAP's Policy API and PAP by which policies are created and deployed.
//
//	@title			Control loop
//	@version		1.0.0
//	@description	Runs control-loop policies through actors. Events come, and notifications go, on Kafka topics.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"errors"
	"net/http"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
	"github.com/ricstack/ricstack/services/control-loop/internal/store"
)

type handlers struct {
	store    *store.Store
	folder   *catalog.Folder
	registry catalog.Registry
}

// Register adds the routes to the server.
func Register(s *httpapi.Server, st *store.Store, folder *catalog.Folder) {
	h := handlers{st, folder, catalog.Registry{Store: st}}
	own := s.API("/control-loop/v1", httpapi.Style{Write: httpapi.Problem, Status: statusOf})
	own.GET("/policies", h.loops)
	own.GET("/policies/:name", h.loop)
	own.GET("/policies/:name/graph", h.graph)
	own.GET("/guards", h.guards)
	own.GET("/sources", h.sources)
	own.GET("/runs", h.runs)
	own.GET("/runs/:id", h.run)

	onap := s.API("/policy", httpapi.Style{Write: writeONAPError, Status: statusOf})
	onap.POST("/api/v1/policytypes", h.addTypes)
	onap.GET("/api/v1/policytypes", h.listTypes)
	onap.GET("/api/v1/policytypes/:name/versions/:version", h.getType)
	onap.DELETE("/api/v1/policytypes/:name/versions/:version", h.removeType)
	onap.POST("/api/v1/policies", h.addPolicies)
	onap.GET("/api/v1/policies", h.listPolicies)
	onap.GET("/api/v1/policies/:name/versions/:version", h.getPolicy)
	onap.DELETE("/api/v1/policies/:name/versions/:version", h.removePolicy)
	onap.POST("/pap/v1/pdps/deployments/batch", h.batch)
	onap.POST("/pap/v1/pdps/policies", h.deploy)
	onap.DELETE("/pap/v1/pdps/policies/:name", h.undeploy)
	onap.GET("/pap/v1/policies/deployed", h.deployed)
}

func statusOf(err error) int {
	switch {
	case errors.Is(err, catalog.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, catalog.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, catalog.ErrConflict):
		return http.StatusConflict
	case errors.Is(err, sqldb.ErrUnavailable):
		return http.StatusServiceUnavailable
	}
	return 0
}
