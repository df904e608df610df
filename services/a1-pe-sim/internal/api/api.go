// Package api serves the simulator's RAN routes, and A1 in O-RAN SC's dialect.
//
//	@title			A1 policy enforcement simulator
//	@version		1.0.0
//	@description	Cells and UEs that report by VES and obey A1 policies. RESTAPI_VERSION replaces the v1 in the paths. Errors are plain text. The live topics are at /ws.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"errors"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/ran"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/report"
)

// A Simulator is what the routes act on.
type Simulator struct {
	Network  *ran.Network
	Reporter *report.Reporter
	// Refresh reloads the files that have changed.
	Refresh func() error
	// Folder has the PM files.
	Folder string
}

var style = httpapi.Style{Write: httpapi.Text, Status: func(err error) int {
	switch {
	case errors.Is(err, ran.ErrUnknown):
		return http.StatusNotFound
	case errors.Is(err, ran.ErrWrongState):
		return http.StatusConflict
	case errors.Is(err, ran.ErrInvalid):
		return http.StatusBadRequest
	}
	return 0
}}

// Register adds the routes under a version, and A1 also without it, which is where the policy agent looks.
func (s *Simulator) Register(server *httpapi.Server, version string) {
	s.registerRAN(server.API("/"+version+"/ran", style))
	s.registerA1(server.API("/"+version+"/a1-p", style))
	s.registerA1(server.API("/a1-p", style))
	server.API("/pm-files", style).GET("/:name", s.pmFile)
}

// answer writes what a call returned.
func answer[T any](c *gin.Context) func(T, error) error {
	return func(v T, err error) error {
		if err != nil {
			return err
		}
		return httpapi.WriteJSON(c, http.StatusOK, v)
	}
}

func done(c *gin.Context, status int, err error) error {
	if err != nil {
		return err
	}
	return httpapi.WriteEmpty(c, status)
}

// pmFile godoc
//
//	@summary	Fetch a PM file from XML_PM_LOCATION
//	@tags	RAN
//	@produce application/gzip
//	@param name path string true "the file's name"
//	@success 200 {file} file
//	@failure 404 {string} string
//	@router	/pm-files/{name} [get]
func (s *Simulator) pmFile(c *gin.Context) error {
	name := c.Param("name")
	if strings.HasPrefix(name, "C") && strings.HasSuffix(name, ".xml.gz") {
		if file, err := os.OpenInRoot(s.Folder, name); err == nil {
			defer file.Close()
			c.Header("Content-Type", "application/gzip")
			http.ServeContent(c.Writer, c.Request, name, time.Time{}, file)
			return nil
		}
	}
	return httpapi.Errorf(http.StatusNotFound, "there is no PM file %q", name)
}
