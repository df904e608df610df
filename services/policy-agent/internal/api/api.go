// Package api serves the agent's three northbound APIs over the one set of rules: v1 without a
// prefix, v2 under /a1-policy/v2, and v3, which O-RAN's R1 names /a1-policy-management/v1.
//
//	@title			Policy agent
//	@version		3.0.0
//	@description	The A1 Policy Management Service. Its three APIs show the same policies, services and RICs.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"context"
	"errors"
	"math"
	"net/http"
	"net/url"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/authz"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
	"github.com/ricstack/ricstack/services/policy-agent/internal/appconfig"
)

// Register adds the three APIs to the server.
func Register(s *httpapi.Server, a *agent.Agent, file *appconfig.File) {
	common := shared{a, file}
	v1{a}.register(s.API("", httpapi.Style{Write: httpapi.Text, Status: statusOf}))
	v2{common}.register(s.API("/a1-policy/v2", httpapi.Style{Write: httpapi.Problem, Status: statusOf}))
	v3{common}.register(s.API(v3Prefix, httpapi.Style{Write: httpapi.Problem, Status: v3StatusOf}))
}

// InProcess returns the three APIs alone, without the daemon's own routes, for requests that do not
// come over HTTP.
func InProcess(d *daemon.Daemon, a *agent.Agent, file *appconfig.File) http.Handler {
	s := d.HTTP.Unguarded("DMaaP")
	Register(s, a, file)
	return s
}

var statuses = []struct {
	kind   error
	status int
}{
	{agent.ErrInvalid, http.StatusBadRequest},
	{agent.ErrDenied, http.StatusUnauthorized},
	{agent.ErrUnknownRIC, http.StatusNotFound},
	{agent.ErrUnknownType, http.StatusNotFound},
	{agent.ErrUnknownPolicy, http.StatusNotFound},
	{agent.ErrUnknownService, http.StatusNotFound},
	{agent.ErrNotOffered, http.StatusNotFound},
	{agent.ErrConflict, http.StatusConflict},
	{agent.ErrNotOperational, http.StatusLocked},
	{agent.ErrBusy, http.StatusTooManyRequests},
	{appconfig.ErrNoFile, http.StatusNotFound},
	{appconfig.ErrUnusable, http.StatusInternalServerError},
	{agent.ErrNoVerdict, http.StatusServiceUnavailable},
	{leader.ErrBusy, http.StatusServiceUnavailable},
	{sqldb.ErrUnavailable, http.StatusServiceUnavailable},
}

func statusOf(err error) int {
	if failure, ok := errors.AsType[*agent.RICError](err); ok {
		if failure.Status == 0 {
			return http.StatusBadGateway
		}
		return failure.Status
	}
	for _, s := range statuses {
		if errors.Is(err, s.kind) {
			return s.status
		}
	}
	return 0
}

// A call is one request, with what every handler needs from it at hand.
type call struct {
	*gin.Context
	ctx   context.Context // carries the caller's token
	token string
	query url.Values
}

func handle(h func(call) error) httpapi.Handler {
	return func(c *gin.Context) error {
		query, err := httpapi.Query(c)
		if err != nil {
			return err
		}
		token := authz.BearerToken(c.GetHeader("Authorization"))
		err = h(call{c, agent.WithToken(c.Request.Context(), token), token, query})
		if failure, ok := errors.AsType[*agent.RICError](err); ok && failure.RetryAfter > 0 {
			c.Header("Retry-After", strconv.Itoa(int(math.Ceil(failure.RetryAfter.Seconds()))))
		}
		return err
	}
}

// optional returns nil for a parameter that is absent or empty.
func (c call) optional(name string) *string {
	if value := c.query.Get(name); value != "" {
		return &value
	}
	return nil
}

// optionalType is optional for a policy type, where "" is the id of the one type of A1 1.1.3.
func (c call) optionalType(name string) *string {
	if !c.query.Has(name) {
		return nil
	}
	return new(c.query.Get(name))
}

func (c call) required(name string) (string, error) {
	if c.query.Get(name) == "" {
		return "", missing(name)
	}
	return c.query.Get(name), nil
}

func missing(name string) error {
	return httpapi.Errorf(http.StatusBadRequest, "Missing mandatory parameter '%s'", name)
}

func (c call) json(v any) error { return httpapi.WriteJSON(c.Context, http.StatusOK, v) }

func (c call) rawJSON(body []byte) error { return httpapi.WriteRawJSON(c.Context, http.StatusOK, body) }

// replyEmpty returns err if there is one, and otherwise replies without a body.
func (c call) replyEmpty(err error, status int) error {
	if err != nil {
		return err
	}
	return httpapi.WriteEmpty(c.Context, status)
}

func createdOrOK(created bool) int {
	if created {
		return http.StatusCreated
	}
	return http.StatusOK
}

// convert maps a list for a reply, in which it is [] and never null.
func convert[From, To any](items []From, to func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = to(item)
	}
	return converted
}

func idOf(r agent.Ref) string { return r.ID }
