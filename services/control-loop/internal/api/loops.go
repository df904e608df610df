package api

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

type loopInfo struct {
	controlloop.Loop
	// The file in POLICY_DIR, or "policy NAME VERSION" for one that was deployed.
	Source string `json:"source"`
} // @name Loop

type guardInfo struct {
	controlloop.Guard
	Source string `json:"source"`
} // @name Guard

type sourceInfo struct {
	Source string `json:"source"`
	// A refused file's last good version, if it had one, is still in force.
	Refused  bool                  `json:"refused"`
	Problems []controlloop.Problem `json:"problems"`
} // @name Source

// inForce has the deployed policies first, since their loops hide those of files.
func (h handlers) inForce(c *gin.Context) ([]catalog.Source, error) {
	documents, err := h.registry.Find(c.Request.Context(), catalog.Policy, catalog.ID{})
	return append(catalog.Deployed(documents).Sources(), h.folder.Current().Sources()...), err
}

func (h handlers) allLoops(c *gin.Context) (loops []loopInfo, err error) {
	sources, err := h.inForce(c)
	listed := map[string]bool{}
	for _, source := range sources {
		for _, loop := range source.File.Loops {
			if !listed[loop.Name] {
				listed[loop.Name] = true
				loops = append(loops, loopInfo{loop, source.Name})
			}
		}
	}
	return loops, err
}

func (h handlers) namedLoop(c *gin.Context) (loopInfo, error) {
	loops, err := h.allLoops(c)
	if err != nil {
		return loopInfo{}, err
	}
	i := slices.IndexFunc(loops, func(l loopInfo) bool { return l.Name == c.Param("name") })
	if i < 0 {
		return loopInfo{}, httpapi.Errorf(http.StatusNotFound, "there is no loop %q", c.Param("name"))
	}
	return loops[i], nil
}

// @summary	List the loops in force
// @tags		loops
// @success	200	{array}	loopInfo
// @router		/control-loop/v1/policies [get]
func (h handlers) loops(c *gin.Context) error {
	loops, err := h.allLoops(c)
	if err != nil {
		return err
	}
	return httpapi.WriteList(c, http.StatusOK, loops)
}

// @summary	Read a loop
// @tags		loops
// @param		name	path		string	true	"the loop's name"
// @success	200		{object}	loopInfo
// @failure	404		{object}	httpapi.ProblemDetails
// @router		/control-loop/v1/policies/{name} [get]
func (h handlers) loop(c *gin.Context) error {
	loop, err := h.namedLoop(c)
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusOK, loop)
}

// @summary	Draw a loop as a Mermaid flowchart
// @tags		loops
// @produce	plain
// @param		name	path		string	true	"the loop's name"
// @success	200		{string}	string
// @failure	404		{object}	httpapi.ProblemDetails
// @router		/control-loop/v1/policies/{name}/graph [get]
func (h handlers) graph(c *gin.Context) error {
	loop, err := h.namedLoop(c)
	if err != nil {
		return err
	}
	return httpapi.WriteText(c, http.StatusOK, loop.Mermaid())
}

// @summary	List the guards in force
// @tags		loops
// @success	200	{array}	guardInfo
// @router		/control-loop/v1/guards [get]
func (h handlers) guards(c *gin.Context) error {
	sources, err := h.inForce(c)
	if err != nil {
		return err
	}
	var guards []guardInfo
	for _, source := range sources {
		for _, guard := range source.File.Guards {
			guards = append(guards, guardInfo{guard, source.Name})
		}
	}
	return httpapi.WriteList(c, http.StatusOK, guards)
}

// @summary	List the policy files and deployed policies, with their problems
// @tags		loops
// @success	200	{array}	sourceInfo{problems=[]controlloop.Problem}
// @router		/control-loop/v1/sources [get]
func (h handlers) sources(c *gin.Context) error {
	sources, err := h.inForce(c)
	if err != nil {
		return err
	}
	return httpapi.StreamList(c, "", sources, func(s catalog.Source) sourceInfo {
		return sourceInfo{s.Name, s.Problems.Err() != nil, append([]controlloop.Problem{}, s.Problems...)}
	})
}
