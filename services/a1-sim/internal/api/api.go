// Package api serves the simulator's three dialects of A1 with their admin routes, the callout server
// and the dispatcher. Shell scripts compare the statuses and texts exactly, misspellings included.
//
// One OpenAPI document describes all five. An operation's tags name those that serve it.
//
//	@title				A1 simulator
//	@version			2.8.0
//	@description		A process serves the operations under one tag: that of its A1_VERSION, or of its subcommand. The header X-Error-Detail gives the cause of a refusal.
//	@license.name		Apache-2.0
//	@accept				json
//	@produce			json
//
//	@tag.name			STD_2.0.0
//	@tag.description	a1-sim with A1_VERSION=STD_2.0.0, which is the default
//	@tag.name			STD_1.1.3
//	@tag.description	a1-sim with A1_VERSION=STD_1.1.3
//	@tag.name			OSC_2.1.0
//	@tag.description	a1-sim with A1_VERSION=OSC_2.1.0
//	@tag.name			callout
//	@tag.description	a1-sim callout
//	@tag.name			dispatcher
//	@tag.description	a1-sim dispatcher
package api

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/gin-gonic/gin"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// Options are what the simulator, the callout server and the dispatcher have in common.
type Options struct {
	HTTP *httpapi.Server
	Log  logrus.FieldLogger
	// PayloadLogging is the state at the start.
	PayloadLogging bool
	// RefusePlain, if set, is called for each request that did not come over TLS, whose connection
	// is then closed without an answer.
	RefusePlain func()
	// Stopping is closed when the daemon begins to stop, which ends the requests that are waiting.
	Stopping <-chan struct{}
}

// A server is the common part of the three.
type server struct {
	Options
	logging atomic.Bool
	forced  forced
	admin   routes
}

func newServer(opts Options) *server {
	s := &server{Options: opts}
	s.logging.Store(opts.PayloadLogging)
	s.admin = s.routes("", httpapi.Text, nil)
	s.admin.GET("/", s.alive)
	s.admin.POST("/payload_logging/:state", s.setLogging)
	s.admin.PUT("/payload_logging/:state", s.setLogging)
	return s
}

// alive godoc
//
//	@summary	Say that the server is up
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0,callout,dispatcher
//	@produce	plain
//	@success	200	{string}	string	"OK"
//	@router		/ [get]
func (s *server) alive(c call) error { return c.text(http.StatusOK, "OK") }

// A call is one request, with what every handler needs from it at hand.
type call struct {
	*gin.Context
	query url.Values
	body  []byte
}

type handler func(call) error

// routes adds routes that write their errors in one way, and share a step before each handler.
type routes struct {
	server *server
	api    *httpapi.API
	before handler // may be nil
}

func (s *server) routes(prefix string, write func(*gin.Context, *httpapi.Error), before handler) routes {
	return routes{s, s.HTTP.API(prefix, httpapi.Style{Write: func(c *gin.Context, e *httpapi.Error) {
		explain(c, e)
		write(c, e)
		s.logAnswer(c)
	}}), before}
}

func (r routes) GET(path string, h handler)    { r.api.GET(path, r.adapt(h)) }
func (r routes) PUT(path string, h handler)    { r.api.PUT(path, r.adapt(h)) }
func (r routes) POST(path string, h handler)   { r.api.POST(path, r.adapt(h)) }
func (r routes) DELETE(path string, h handler) { r.api.DELETE(path, r.adapt(h)) }

func (r routes) adapt(h handler) httpapi.Handler {
	s := r.server
	return func(gc *gin.Context) (err error) {
		if s.RefusePlain != nil && gc.Request.TLS == nil {
			s.RefusePlain()
			return closeConnection(gc)
		}
		c := call{Context: gc}
		if c.query, err = httpapi.Query(gc); err != nil {
			return err
		}
		if gc.Request.ContentLength != 0 {
			if c.body, err = httpapi.ReadBody(gc); err != nil {
				return err
			}
		}
		s.logRequest(c)
		if r.before != nil {
			if err := r.before(c); err != nil {
				return err
			}
		}
		if err := h(c); err != nil {
			return err
		}
		s.logAnswer(gc)
		return nil
	}
}

func closeConnection(c *gin.Context) error {
	conn, _, err := c.Writer.Hijack()
	if err != nil {
		return err
	}
	return conn.Close()
}

// work is the context of an operation, which is finished even if its caller has given up. A real RIC
// does the same, and clients must cope with it.
func (c call) work() context.Context { return context.WithoutCancel(c.Request.Context()) }

// optional returns nil for a parameter that is absent.
func (c call) optional(name string) *string {
	if !c.query.Has(name) {
		return nil
	}
	return new(c.query.Get(name))
}

func (c call) required(name string) (string, error) {
	if c.query.Get(name) == "" {
		return "", httpapi.Errorf(http.StatusBadRequest, "Parameter <%s> missing in request", name)
	}
	return c.query.Get(name), nil
}

func (c call) text(status int, text string) error { return httpapi.WriteText(c.Context, status, text) }

// replyEmpty returns err if there is one, and otherwise replies without a body.
func (c call) replyEmpty(err error, status int) error {
	if err != nil {
		return err
	}
	return httpapi.WriteEmpty(c.Context, status)
}

// document replies with stored JSON, unless there is an error.
func (c call) document(doc []byte, err error) error {
	if err != nil {
		return err
	}
	return httpapi.WriteRawJSON(c.Context, http.StatusOK, doc)
}

// ids replies with a list, unless there is an error.
func (c call) ids(ids []string, err error) error {
	if err != nil {
		return err
	}
	return c.document(jsondoc.Encode(ids))
}

// numbers replies with a list of integers that are given as their digits.
func (c call) numbers(digits []string) error {
	return c.document([]byte("["+strings.Join(digits, ",")+"]"), nil)
}

// echo replies to a PUT with the policy, unless there is an error.
func (c call) echo(policy []byte, created bool, err error) error {
	if err != nil || !created {
		return c.document(policy, err)
	}
	c.Header("Location", c.Request.URL.EscapedPath())
	return httpapi.WriteRawJSON(c.Context, http.StatusCreated, policy)
}
