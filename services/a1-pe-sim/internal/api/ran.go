package api

import (
	"bytes"
	"encoding"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/ran"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/report"
)

type topology struct {
	Cells []ran.Cell `json:"cells"`
	UEs   []ran.UE   `json:"userEquipments"`
} // @name Topology

type cellList struct {
	Cells  []ran.Cell `json:"cells"`
	Length int        `json:"itemsLength"`
} // @name CellList

type ueList struct {
	UEs    []ran.UE `json:"ues"`
	Length int      `json:"itemsLength"`
} // @name UEList

func (s *Simulator) registerRAN(r *httpapi.API) {
	r.GET("", s.topology)
	r.WritingGET("/refresh", s.refresh)
	r.GET("/cells", s.cells)
	r.GET("/cells/:id", s.cell)
	r.POST("/cells/:id/start", s.start)
	r.POST("/cells/:id/startFailure", s.startFailure)
	r.POST("/cells/:id/stop", s.stop)
	r.POST("/cells/:id/stopFailure", s.stop)
	r.GET("/cells/:id/pmConfig", s.pmConfig)
	r.GET("/ues", s.ues)
	r.GET("/ues/:id", s.ue)
	r.GET("/globalPMConfig", s.globalConfig)
	r.POST("/globalPMConfig", s.setGlobalConfig)
	r.GET("/policies/:type", typed(s.policyBodies))
	// The names of ONAP's Honolulu release.
	r.GET("/cells/:id/eventStructure", s.pmConfig)
	r.GET("/eventConfig", s.globalConfig)
	r.POST("/eventConfig", s.setGlobalConfig)
}

// topology godoc
//
//	@summary	Read the cells and UEs
//	@tags	RAN
//	@success 200 {object} topology
//	@router	/v1/ran [get]
func (s *Simulator) topology(c *gin.Context) error {
	return httpapi.WriteJSON(c, http.StatusOK, topology{s.Network.Cells(), s.Network.UEs()})
}

// refresh godoc
//
//	@summary	Reload the files that have changed, which resets their cells or UEs
//	@tags	RAN
//	@success 200
//	@failure 422 {string} string "a file was refused, and its last good version stays"
//	@router	/v1/ran/refresh [get]
func (s *Simulator) refresh(c *gin.Context) error {
	if err := s.Refresh(); err != nil {
		return httpapi.Errorf(http.StatusUnprocessableEntity, "%v", err)
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}

// cells godoc
//
//	@summary	List the cells
//	@tags	RAN
//	@success 200 {object} cellList
//	@router	/v1/ran/cells [get]
func (s *Simulator) cells(c *gin.Context) error {
	cells := s.Network.Cells()
	return httpapi.WriteJSON(c, http.StatusOK, cellList{cells, len(cells)})
}

// cell godoc
//
//	@summary	Read a cell
//	@tags	RAN
//	@param id path string true "the cell"
//	@success 200 {object} ran.Cell
//	@failure 404 {string} string
//	@router	/v1/ran/cells/{id} [get]
func (s *Simulator) cell(c *gin.Context) error {
	return answer[ran.Cell](c)(s.Network.Cell(c.Param("id")))
}

// ues godoc
//
//	@summary	List the UEs
//	@tags	RAN
//	@success 200 {object} ueList
//	@router	/v1/ran/ues [get]
func (s *Simulator) ues(c *gin.Context) error {
	ues := s.Network.UEs()
	return httpapi.WriteJSON(c, http.StatusOK, ueList{ues, len(ues)})
}

// ue godoc
//
//	@summary	Read a UE
//	@tags	RAN
//	@param id path string true "the UE"
//	@success 200 {object} ran.UE
//	@failure 404 {string} string
//	@router	/v1/ran/ues/{id} [get]
func (s *Simulator) ue(c *gin.Context) error {
	return answer[ran.UE](c)(s.Network.UE(c.Param("id")))
}

// start godoc
//
//	@summary	Make an inactive cell active, and have it report
//	@tags	RAN
//	@param id path string true "the cell"
//	@param reportingMethod query string false "by default the global one" Enums(VES,FILE_READY)
//	@param interval query number false "seconds between reports"
//	@param event body object false "a VES event, as the template"
//	@success 202
//	@failure 400 {string} string
//	@failure 404 {string} string
//	@failure 409 {string} string
//	@router	/v1/ran/cells/{id}/start [post]
func (s *Simulator) start(c *gin.Context) error {
	return begin(c, s.Reporter.Start)
}

// startFailure godoc
//
//	@summary	Make an active cell fail
//	@tags	RAN
//	@param id path string true "the cell"
//	@param reportingMethod query string false "by default the global one" Enums(VES,FILE_READY)
//	@param interval query number false "seconds between reports"
//	@param event body object false "a VES event, as the template"
//	@success 202
//	@failure 400 {string} string
//	@failure 404 {string} string
//	@failure 409 {string} string
//	@router	/v1/ran/cells/{id}/startFailure [post]
func (s *Simulator) startFailure(c *gin.Context) error {
	return begin(c, s.Reporter.Fail)
}

func begin(c *gin.Context, move func(cell string, config report.Config) error) error {
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	var config report.Config
	for name, field := range map[string]encoding.TextUnmarshaler{"reportingMethod": &config.Method, "interval": &config.Interval} {
		if value := query.Get(name); value != "" {
			if err := field.UnmarshalText([]byte(value)); err != nil {
				return httpapi.Errorf(http.StatusBadRequest, "%s: %v", name, err)
			}
		}
	}
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return err
	}
	if body, err = textfile.ToUTF8(body); err == nil && len(bytes.TrimSpace(body)) > 0 {
		config.Event, err = report.ParseTemplate(body)
	}
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	return done(c, http.StatusAccepted, move(c.Param("id"), config))
}

// stop godoc
//
//	@summary	Make a cell inactive, which ends its reports and its failure
//	@tags	RAN
//	@param id path string true "the cell"
//	@success 202
//	@failure 404 {string} string
//	@failure 409 {string} string
//	@router	/v1/ran/cells/{id}/stop [post]
//	@router	/v1/ran/cells/{id}/stopFailure [post]
func (s *Simulator) stop(c *gin.Context) error {
	return done(c, http.StatusAccepted, s.Network.Stop(c.Param("id")))
}

// pmConfig godoc
//
//	@summary	Tell how a cell is reporting
//	@tags	RAN
//	@param id path string true "the cell"
//	@success 200 {object} report.Config
//	@failure 404 {string} string
//	@router	/v1/ran/cells/{id}/pmConfig [get]
//	@router	/v1/ran/cells/{id}/eventStructure [get]
func (s *Simulator) pmConfig(c *gin.Context) error {
	return answer[report.Config](c)(s.Reporter.Config(c.Param("id")))
}

// globalConfig godoc
//
//	@summary	Read the defaults for start
//	@tags	RAN
//	@success 200 {object} report.Config
//	@router	/v1/ran/globalPMConfig [get]
//	@router	/v1/ran/eventConfig [get]
func (s *Simulator) globalConfig(c *gin.Context) error {
	return httpapi.WriteJSON(c, http.StatusOK, s.Reporter.Global(report.Config{}))
}

// setGlobalConfig godoc
//
//	@summary	Change the defaults that the body has
//	@tags	RAN
//	@param config body report.Config true "the defaults"
//	@success 200 {object} report.Config
//	@failure 400 {string} string
//	@router	/v1/ran/globalPMConfig [post]
//	@router	/v1/ran/eventConfig [post]
func (s *Simulator) setGlobalConfig(c *gin.Context) error {
	var change report.Config
	if err := httpapi.DecodeObject(c, &change); err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, s.Reporter.Global(change))
}

// policyBodies godoc
//
//	@summary	Read a type's policies, each as a string under its ID
//	@tags	RAN
//	@param type path int true "the policy type"
//	@success 200 {object} map[string]string
//	@failure 404 {string} string
//	@router	/v1/ran/policies/{type} [get]
func (s *Simulator) policyBodies(c *gin.Context, typeID a1.TypeID) error {
	return answer[map[string]string](c)(s.Network.Policies(typeID))
}
