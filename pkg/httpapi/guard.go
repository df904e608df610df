package httpapi

import (
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/auth"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

// A requestState is what the server knows of a request beyond what gin does.
type requestState struct {
	server *Server
	caller auth.Caller
	writes bool
}

type requestStateKey struct{}

func stateOf(c *gin.Context) *requestState { return c.MustGet(requestStateKey{}).(*requestState) }

func isSafe(method string) bool {
	return method == http.MethodGet || method == http.MethodHead || method == http.MethodOptions
}

// guarded lets only those through to h who have the role that the request needs.
func guarded(h Handler) Handler {
	return func(c *gin.Context) error {
		if err := Authorize(c); err != nil {
			return err
		}
		return h(c)
	}
}

// writing marks a request as a write, whatever its method: it needs that role, it is audited, and another
// site's page cannot make it.
func writing(h Handler) Handler {
	return func(c *gin.Context) error {
		state := stateOf(c)
		state.writes = true
		if err := state.server.CheckOrigin(c.Request); err != nil {
			return err
		}
		return h(c)
	}
}

// byMethod treats a request as a write unless its method is safe.
func byMethod(h Handler) Handler {
	write := writing(h)
	return func(c *gin.Context) error {
		if isSafe(c.Request.Method) {
			return h(c)
		}
		return write(c)
	}
}

// Authorize returns a 401, 403 or 503 unless the caller may make the request. Only handlers of
// [API.OpenPOST] and [Server.Public] routes need to call it.
func Authorize(c *gin.Context) error {
	state := stateOf(c)
	caller, err := state.server.opts.Guard.Identify(c.Request)
	state.caller = caller
	need := auth.Read
	if state.writes {
		need = auth.Write
	}
	switch {
	case errors.Is(err, auth.ErrNoIssuer):
		return Errorf(http.StatusServiceUnavailable, "the issuer of bearer tokens is out of reach")
	case err != nil:
		return Errorf(http.StatusUnauthorized, "%v", err).challenging(state.server.opts.Guard.Challenges())
	case caller.Role < need:
		return Errorf(http.StatusForbidden, "%s lacks the %s role", caller.Name, need)
	}
	return nil
}

func (e *Error) challenging(challenges []string) *Error {
	e.challenges = challenges
	return e
}

// Caller returns who made the request, as far as the daemon asks.
func Caller(c *gin.Context) auth.Caller { return stateOf(c).caller }

// NameCaller tells the audit log whom an API's own check has let in.
func NameCaller(c *gin.Context, name string) { stateOf(c).caller.Name = name }

// Calls returns the policy of the daemon's outgoing calls, against which a handler checks a callback's URL.
func Calls(c *gin.Context) *httpcall.Policy { return stateOf(c).server.opts.Calls }
