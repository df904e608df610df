// Package httpapi is the HTTP side of a daemon: a gin server whose handlers return errors, with the
// limits, request IDs, logs and metrics that every API shares. Start with [Server.API].
package httpapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/auth"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/redact"
	"github.com/ricstack/ricstack/pkg/requestid"
)

// MaxInFlight is how many API requests are served at once. Further ones get 429.
const MaxInFlight = 4096

// Options configure a [Server].
type Options struct {
	Log *logrus.Logger
	// Metrics may be nil.
	Metrics prometheus.Registerer
	// Admit, if set, is asked before each API request. Its error becomes a 503.
	Admit func(context.Context) error
	// Guard says who may read and write. If it is nil, everyone may.
	Guard *auth.Guard
	// Origins are those whose pages may write, besides the server's own.
	Origins Origins
	// Audit, if set, gets a line for each write.
	Audit *logrus.Logger
	// Redact is applied to the text of errors.
	Redact redact.Filter
	// Calls is what handlers get from [Calls]. It may be nil.
	Calls *httpcall.Policy
}

// A Server is an [http.Handler]. Add its routes before it serves.
type Server struct {
	opts     Options
	engine   *gin.Engine
	apis     []*API
	probes   map[string]bool // the paths of API.Probe
	source   string          // of requests that have no remote address
	inFlight atomic.Int32
	bodies   *bodyBudget
	duration *prometheus.HistogramVec
}

// releaseMode silences gin's debug output, which is a process-wide switch.
var releaseMode = sync.OnceFunc(func() { gin.SetMode(gin.ReleaseMode) })

// NewServer returns a server without routes.
func NewServer(opts Options) *Server {
	releaseMode()
	if opts.Guard == nil {
		opts.Guard = new(auth.Guard)
	}
	if opts.Calls == nil {
		opts.Calls = new(httpcall.Policy)
	}
	s := &Server{opts: opts, engine: gin.New(), probes: map[string]bool{}, bodies: newBodyBudget()}
	s.duration = promauto.With(opts.Metrics).NewHistogramVec(prometheus.HistogramOpts{
		Name:    "ricstack_http_request_duration_seconds",
		Help:    "Time taken to answer HTTP requests.",
		Buckets: []float64{.001, .005, .025, .1, .5, 2.5, 10},
	}, []string{"route", "status"})
	// An id may hold "/" or "+". Route on the escaped path, and unescape in observe: gin's own
	// unescaping follows the rules of a query string, where "+" is a space.
	s.engine.UseEscapedPath = true
	s.engine.UnescapePathValues = false
	s.engine.HandleMethodNotAllowed = true
	s.engine.RedirectTrailingSlash = false
	s.engine.Use(s.observe)
	s.engine.NoRoute(s.unrouted(http.StatusNotFound))
	s.engine.NoMethod(s.unrouted(http.StatusMethodNotAllowed))
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.engine.ServeHTTP(w, r) }

// Unguarded returns a new server without routes, for requests that do not come over HTTP and have no
// credentials. Its writes are audited with s's, as coming from source.
func (s *Server) Unguarded(source string) *Server {
	inner := NewServer(Options{Log: s.opts.Log, Audit: s.opts.Audit, Redact: s.opts.Redact, Calls: s.opts.Calls})
	inner.source = source
	return inner
}

// Routes lists the API routes as "METHOD /path/{parameter}".
func (s *Server) Routes() []string {
	var routes []string
	for _, api := range s.apis {
		routes = append(routes, api.routes...)
	}
	return routes
}

// IsProbe reports whether a request is for a route of [API.Probe].
func (s *Server) IsProbe(r *http.Request) bool { return s.probes[r.URL.Path] }

// Handle adds a route that belongs to no API: one that is served at all times, outside the limits,
// and is not in the OpenAPI file.
func (s *Server) Handle(method, path string, h Handler) {
	s.Public(method, path, byMethod(guarded(masking(h))))
}

// Public is [Server.Handle] for a route that needs no credentials.
func (s *Server) Public(method, path string, h Handler) {
	s.engine.Handle(method, path, func(c *gin.Context) { s.run(c, Style{Write: Text}, h) })
}

// Otherwise serves the requests that have no route, in place of the 404 and the 405. They are guarded and
// limited as an API's are, and errors are written as problems.
func (s *Server) Otherwise(h Handler) {
	h = byMethod(guarded((&API{server: s}).limited(h)))
	s.engine.HandleMethodNotAllowed = false
	s.engine.NoRoute(func(c *gin.Context) {
		s.run(c, Style{Write: Problem}, h)
		c.Writer.WriteHeaderNow() // or gin would give an empty 404 a body of its own
	})
}

func (s *Server) observe(c *gin.Context) {
	start := time.Now()
	ctx := requestid.With(c.Request.Context(), c.GetHeader(requestid.Header))
	c.Request = c.Request.WithContext(ctx)
	c.Header(requestid.Header, requestid.From(ctx))
	c.Header("X-Content-Type-Options", "nosniff")
	for i, p := range c.Params {
		if value, err := url.PathUnescape(p.Value); err == nil {
			c.Params[i].Value = value
		}
	}

	state := &requestState{server: s}
	c.Set(requestStateKey{}, state)

	c.Next()

	if state.writes && s.opts.Audit != nil {
		s.audit(c, state)
	}
	route := "other"
	if c.FullPath() != "" {
		route = c.Request.Method + " " + c.FullPath()
	}
	took, status := time.Since(start), c.Writer.Status()
	s.duration.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
	if s.opts.Log.IsLevelEnabled(logrus.DebugLevel) {
		s.logFor(c).WithFields(logrus.Fields{"status": status, "took": took.String()}).Debug("request")
	}
}

func (s *Server) logFor(c *gin.Context) *logrus.Entry {
	return s.opts.Log.WithFields(logrus.Fields{
		"method":     c.Request.Method,
		"path":       c.Request.URL.Path,
		"request_id": requestid.From(c.Request.Context()),
	})
}

// run calls a handler. It is the one place where an error becomes a reply and a log line.
func (s *Server) run(c *gin.Context, style Style, h Handler) {
	if c.Request.ContentLength != 0 {
		defer s.bodies.open(c)()
	}
	err := func() (err error) {
		defer func() {
			if p := recover(); p != nil {
				err = &Error{Status: http.StatusInternalServerError, Detail: internalDetail, Cause: fmt.Errorf("panic: %v\n%s", p, debug.Stack())}
			}
		}()
		return h(c)
	}()
	if err == nil {
		return
	}
	reply := style.reply(err)
	entry := s.logFor(c).WithField("status", reply.Status).WithError(err)
	if reply.Status >= http.StatusInternalServerError && !errors.Is(err, context.Canceled) {
		entry.Warn("request failed")
	} else {
		entry.Debug("request refused")
	}
	if !c.Writer.Written() {
		for _, challenge := range reply.challenges {
			c.Writer.Header().Add("WWW-Authenticate", challenge)
		}
		style.Write(c, &Error{Status: reply.Status, Detail: s.opts.Redact.String(reply.Detail), Cause: reply.Cause})
	}
}

// unrouted answers in the style of the API whose prefix fits best.
func (s *Server) unrouted(status int) gin.HandlerFunc {
	return func(c *gin.Context) {
		style, longest := Style{Write: Text}, -1
		for _, api := range s.apis {
			if len(api.prefix) > longest && strings.HasPrefix(c.Request.URL.Path, api.prefix+"/") {
				style, longest = api.style, len(api.prefix)
			}
		}
		style.Write(c, Errorf(status, "there is no route %s %s", c.Request.Method, c.Request.URL.Path))
	}
}
