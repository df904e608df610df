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

	"github.com/ricstack/ricstack/pkg/deadletter"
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

// @summary	Try the listed files again
// @param		sourceName	query		string	false	"only this node's"
// @param		name		query		string	false	"only this file"
// @param		reason		query		string	false	"only those with this reason"
// @success	202			{object}	deadletter.Outcome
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
	return httpapi.WriteJSON(c, http.StatusAccepted, deadletter.Outcome{Replayed: replayed, Expired: len(letters) - replayed, Hopeless: all - len(letters)})
}

func (h handlers) unresolved(c *gin.Context) ([]collect.DeadLetter, error) {
	selection, err := deadletter.Select(c, "sourceName", "name", "reason")
	if err != nil {
		return nil, err
	}
	letters, err := h.bus.DeadLetters(c.Request.Context(), func(l collect.DeadLetter) bool {
		return selection.Matches("sourceName", l.SourceName) && selection.Matches("name", l.Name) && selection.Matches("reason", l.Reason)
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
