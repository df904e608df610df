// Package api serves the dead letters.
//
//	@title			PM collector
//	@version		1.0.0
//	@description	Lists and replays the measurement files that yielded no report.
//	@license.name	Apache-2.0
//	@produce		json
package api

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"
	"golang.org/x/sync/errgroup"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
	"github.com/ricstack/ricstack/services/pm-collector/internal/topics"
)

// lookups is how many files are looked for in the store at once.
const lookups = 16

type handlers struct {
	collector *collect.Collector
	bus       *topics.Bus
}

// Register adds the routes to the server.
func Register(s *httpapi.Server, c *collect.Collector, bus *topics.Bus) {
	// Whatever is not the request's fault is an outage of Kafka or of the store.
	api := s.API("", httpapi.Style{Write: httpapi.Problem, Status: func(error) int { return http.StatusServiceUnavailable }})
	h := handlers{c, bus}
	api.GET("/dead-letters", h.list)
	api.POST("/dead-letters/replay", h.replay)
}

// @summary	List the files that still have no report, newest first
// @param		sourceName	query		string	false	"only this node's"
// @param		name		query		string	false	"only this file"
// @param		reason		query		string	false	"only those with this reason"
// @success	200			{array}		collect.DeadLetter
// @failure	400,503		{object}	httpapi.ProblemDetails
// @router		/dead-letters [get]
func (h handlers) list(c *gin.Context) error {
	letters, err := h.unresolved(c)
	if err != nil {
		return err
	}
	return httpapi.WriteList(c, http.StatusOK, letters)
}

type outcome struct {
	// Replayed is the number of files that will be tried again.
	Replayed int `json:"replayed"`
	// Expired is the number of those whose event Kafka no longer has.
	Expired int `json:"expired"`
	// Hopeless is the number of those whose event itself is at fault.
	Hopeless int `json:"hopeless"`
} // @name Replay

// @summary	Try the listed files again
// @param		sourceName	query		string	false	"only this node's"
// @param		name		query		string	false	"only this file"
// @param		reason		query		string	false	"only those with this reason"
// @success	202			{object}	outcome
// @failure	400,503		{object}	httpapi.ProblemDetails
// @router		/dead-letters/replay [post]
func (h handlers) replay(c *gin.Context) error {
	letters, err := h.unresolved(c)
	if err != nil {
		return err
	}
	all := len(letters)
	letters = slices.DeleteFunc(letters, func(l collect.DeadLetter) bool { return !l.Replayable() })
	replayed, err := h.bus.Replay(c.Request.Context(), letters)
	if err != nil {
		return err
	}
	return httpapi.WriteJSON(c, http.StatusAccepted, outcome{replayed, len(letters) - replayed, all - len(letters)})
}

func (h handlers) unresolved(c *gin.Context) ([]collect.DeadLetter, error) {
	query, err := httpapi.Query(c)
	if err != nil {
		return nil, err
	}
	for name := range query {
		if name != "sourceName" && name != "name" && name != "reason" {
			return nil, httpapi.Errorf(http.StatusBadRequest, "unknown parameter %q; there are sourceName, name and reason", name)
		}
	}
	matches := func(name, value string) bool { return !query.Has(name) || slices.Contains(query[name], value) }
	letters, err := h.bus.DeadLetters(c.Request.Context(), func(l collect.DeadLetter) bool {
		return matches("sourceName", l.SourceName) && matches("name", l.Name) && matches("reason", l.Reason)
	})
	if err != nil {
		return nil, err
	}
	group, ctx := errgroup.WithContext(c.Request.Context())
	group.SetLimit(lookups)
	for i := range letters {
		group.Go(func() error {
			resolved, err := h.collector.Resolved(ctx, letters[i])
			if resolved {
				letters[i] = collect.DeadLetter{}
			}
			return err
		})
	}
	err = group.Wait()
	return slices.DeleteFunc(letters, func(l collect.DeadLetter) bool { return l.Reason == "" }), err
}
