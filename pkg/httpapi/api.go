package httpapi

import (
	"net/http"
	"regexp"

	"github.com/gin-gonic/gin"
)

// A Handler writes a successful reply itself, and returns any failure.
type Handler func(*gin.Context) error

// An API is a set of routes under one prefix that report errors in one style.
type API struct {
	server *Server
	prefix string
	style  Style
	routes []string
}

// API starts a set of routes. The prefix is empty, or starts with "/" and does not end with one.
func (s *Server) API(prefix string, style Style) *API {
	if style.Write == nil {
		style.Write = Problem
	}
	api := &API{server: s, prefix: prefix, style: style}
	s.apis = append(s.apis, api)
	return api
}

// GET adds a route. Paths use gin's syntax, as in "/policies/:id".
func (a *API) GET(path string, h Handler) {
	a.add(http.MethodGet, path, guarded(a.limited(masking(h))))
}

// PUT adds a route.
func (a *API) PUT(path string, h Handler) {
	a.add(http.MethodPut, path, writing(guarded(a.limited(h))))
}

// POST adds a route.
func (a *API) POST(path string, h Handler) {
	a.add(http.MethodPost, path, writing(guarded(a.limited(h))))
}

// DELETE adds a route.
func (a *API) DELETE(path string, h Handler) {
	a.add(http.MethodDelete, path, writing(guarded(a.limited(h))))
}

// WritingGET adds a GET route that changes something, and is therefore guarded and audited as a write.
func (a *API) WritingGET(path string, h Handler) {
	a.add(http.MethodGet, path, writing(guarded(a.limited(h))))
}

// OpenPOST adds a route for an API that has users of its own. The handler must call [Authorize] for
// everyone else.
func (a *API) OpenPOST(path string, h Handler) { a.add(http.MethodPost, path, writing(a.limited(h))) }

// Probe adds a GET route that needs no credentials, and is also served while the daemon starts or is overloaded.
func (a *API) Probe(path string, h Handler) {
	a.server.probes[a.prefix+path] = true
	a.add(http.MethodGet, path, h)
}

var ginParameter = regexp.MustCompile(`[:*](\w+)`)

func (a *API) add(method, path string, h Handler) {
	a.routes = append(a.routes, method+" "+ginParameter.ReplaceAllString(a.prefix+path, "{$1}"))
	a.server.engine.Handle(method, a.prefix+path, func(c *gin.Context) { a.server.run(c, a.style, h) })
}

func (a *API) limited(h Handler) Handler {
	s := a.server
	return func(c *gin.Context) error {
		defer s.inFlight.Add(-1)
		if s.inFlight.Add(1) > MaxInFlight {
			c.Header("Retry-After", "1")
			return Errorf(http.StatusTooManyRequests, "more than %d requests are in progress", MaxInFlight)
		}
		if s.opts.Admit != nil {
			if err := s.opts.Admit(c.Request.Context()); err != nil {
				c.Header("Retry-After", "1")
				return Errorf(http.StatusServiceUnavailable, "%v", err)
			}
		}
		return h(c)
	}
}
