package api

import (
	"math"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
	"github.com/ricstack/ricstack/services/control-loop/internal/store"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

type runInfo struct {
	ID        int64  `json:"id"`
	Loop      string `json:"closedLoopControlName"`
	RequestID string `json:"requestId"`
	// The entity that is acted on, and locked.
	Target string `json:"target,omitempty"`
	Phase  string `json:"phase" enums:"resolving,calling,waiting,pausing,holding,finished"`
	// The id of the current policy.
	Policy string `json:"policy,omitempty"`
	// Whether the ABATED event has come.
	Abated bool `json:"abated"`
	// A final result, or "rejected".
	Result  string    `json:"result,omitempty"`
	Message string    `json:"message,omitempty"`
	Started time.Time `json:"started" format:"date-time"`
	// When the loop times out.
	Deadline time.Time             `json:"deadline,omitzero" format:"date-time"`
	Ended    time.Time             `json:"ended,omitzero" format:"date-time"`
	History  []controlloop.Attempt `json:"history"`
	Event    controlloop.Event     `json:"event"`
} // @name Run

func toRunInfo(r *engine.Run) runInfo {
	return runInfo{
		r.ID, r.Loop.Name, r.Event.RequestID, r.Entity, string(r.Phase), r.Policy, r.Abated, r.Result, r.Message,
		r.Started.UTC(), r.Deadline().UTC(), r.Ended.UTC(), append([]controlloop.Attempt{}, r.History...), r.Event,
	}
}

// @summary	List runs, the newest first
// @tags		runs
// @param		loop		query		string	false	"only those of this loop"
// @param		requestId	query		string	false	"only those of this request"
// @param		target		query		string	false	"only those on this entity"
// @param		state		query		string	false	"only those in this state"	Enums(running, finished)
// @param		before		query		int		false	"only those with a lower id, for the next page"
// @param		limit		query		int		false	"at most this many"	default(100)	maximum(1000)
// @success	200			{array}		runInfo
// @failure	400			{object}	httpapi.ProblemDetails
// @router		/control-loop/v1/runs [get]
func (h handlers) runs(c *gin.Context) error {
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	f := store.Filter{Loop: query.Get("loop"), RequestID: query.Get("requestId"), Entity: query.Get("target")}
	switch state := query.Get("state"); state {
	case "":
	case "running", "finished":
		f.Finished = new(state == "finished")
	default:
		return httpapi.Errorf(http.StatusBadRequest, "state is %q; want running or finished", state)
	}
	if f.Before, err = positive(query, "before", 0, math.MaxInt64); err != nil {
		return err
	}
	limit, err := positive(query, "limit", defaultLimit, maxLimit)
	if err != nil {
		return err
	}
	f.Limit = int(limit)
	runs, err := h.store.Runs(c.Request.Context(), f)
	if err != nil {
		return err
	}
	return httpapi.StreamList(c, "", runs, toRunInfo)
}

func positive(query url.Values, name string, fallback, most int64) (int64, error) {
	if query.Get(name) == "" {
		return fallback, nil
	}
	n, err := strconv.ParseInt(query.Get(name), 10, 64)
	if err != nil || n < 1 || n > most {
		return 0, httpapi.Errorf(http.StatusBadRequest, "%s is %q; want an integer from 1 to %d", name, query.Get(name), most)
	}
	return n, nil
}

// @summary	Read a run
// @tags		runs
// @param		id	path		int	true	"the run"
// @success	200	{object}	runInfo
// @failure	404	{object}	httpapi.ProblemDetails
// @router		/control-loop/v1/runs/{id} [get]
func (h handlers) run(c *gin.Context) error {
	id, _ := strconv.ParseInt(c.Param("id"), 10, 64) // no run has the id 0
	r, err := h.store.Run(c.Request.Context(), id)
	if err != nil {
		return err
	}
	if r == nil {
		return httpapi.Errorf(http.StatusNotFound, "there is no run %q", c.Param("id"))
	}
	return httpapi.WriteJSON(c, http.StatusOK, toRunInfo(r))
}
