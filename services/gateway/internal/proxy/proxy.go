// Package proxy passes requests on to where their route leads, and the answers back as they come:
// long polls, streams and WebSockets too. Start with [New].
package proxy

import (
	"context"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/fdlimit"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
)

const (
	// maxHops is how many gateways a request may have been through before it counts as going in circles.
	maxHops = 8
	// stopGrace is how long requests may go on once the gateway is stopping. A long poll would
	// otherwise outlast the stop.
	stopGrace = 10 * time.Second
)

// Settings are the proxy's part of the gateway's.
type Settings struct {
	Timeout        time.Duration `env:"RESPONSE_TIMEOUT" help:"how long a daemon may take to begin its answer"`
	MaxRequests    int           `env:"MAX_REQUESTS_PER_DAEMON" help:"how many requests and WebSockets one daemon may have in progress; 0 means half of what the gateway can serve"`
	TrustForwarded bool          `env:"TRUST_FORWARDED_HEADERS" help:"believe X-Forwarded-*, because every request comes through a proxy that sets them"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.Timeout <= 0 {
		return errors.New("RESPONSE_TIMEOUT must be more than 0")
	}
	if s.MaxRequests < 0 {
		return errors.New("MAX_REQUESTS_PER_DAEMON must not be negative")
	}
	return nil
}

// Options configure a [Proxy].
type Options struct {
	Settings
	Routes *routes.Table
	// Transport must add no credentials. The proxy works on a copy.
	Transport *http.Transport
	// CheckOrigin refuses a request that another site's page has caused.
	CheckOrigin func(*http.Request) error
	Dropped     func(reason string, n int)
	Stopping    <-chan struct{}
}

// A Proxy is safe for concurrent use.
type Proxy struct {
	Options
	buffers buffers
	limiter limiter
	open    context.Context
	close   context.CancelFunc
}

// New returns a proxy, which the caller must close.
func New(opts Options) *Proxy {
	t := opts.Transport.Clone()
	// With a limit on connections, long polls would keep other requests waiting.
	t.MaxConnsPerHost = 0
	t.DisableCompression = true
	t.MaxIdleConns = fdlimit.Share(6) // the limit for each host, times all the daemons, could be every descriptor
	opts.Transport = t
	if opts.MaxRequests == 0 {
		// The server gives requests a quarter of the descriptors.
		opts.MaxRequests = min(fdlimit.Share(8), httpapi.MaxInFlight/2)
	}
	p := &Proxy{Options: opts, limiter: limiter{max: opts.MaxRequests, inFlight: map[string]int{}}}
	serving, stop := context.WithCancel(context.Background())
	p.open, p.close = grace.Extend(serving, stopGrace)
	go func() {
		defer stop()
		select {
		case <-opts.Stopping:
		case <-p.open.Done():
		}
	}()
	return p
}

// Close ends whatever is still passing through, such as WebSockets, which the HTTP server no longer knows of.
func (p *Proxy) Close(context.Context) error {
	p.close()
	p.Transport.CloseIdleConnections()
	return nil
}

// Serve is the handler of every request that is not for the gateway itself.
func (p *Proxy) Serve(c *gin.Context) error {
	// Whatever the method: a GET can take messages off a topic, or open a WebSocket.
	if err := p.CheckOrigin(c.Request); err != nil {
		return p.drop("cross_site", httpapi.Errorf(http.StatusForbidden, "%v", err))
	}
	path := pathAsSent(c.Request.URL)
	if segments := strings.Split(path, "/"); slices.Contains(segments, "..") || slices.Contains(segments, ".") {
		return p.drop("bad_path", httpapi.Errorf(http.StatusBadRequest, `the path has a segment "." or "..", with which it could leave its route; in an id, write each dot as %%2E`))
	}
	to, found := p.Routes.Resolve(path)
	if !found {
		return p.drop("no_route", httpapi.Errorf(http.StatusNotFound,
			"the gateway has no route for %s; each daemon that /gateway/v1/daemons lists is under /api/NAME", path))
	}
	if strings.Count(strings.Join(c.Request.Header.Values("Via"), ","), via) >= maxHops {
		return p.drop("loop", httpapi.Errorf(http.StatusLoopDetected, "the request has passed a gateway %d times: the route to %s leads back here", maxHops, to.Name))
	}
	// The daemon's own Swagger page could not run its scripts here.
	if path == routes.Prefix(to.Name)+"/swagger/index.html" {
		c.Redirect(http.StatusFound, routes.SwaggerPage+"?urls.primaryName="+url.QueryEscape(to.Name))
		return nil
	}
	if !p.limiter.acquire(to.Server.Host) {
		c.Header("Retry-After", "1")
		return p.drop("busy", httpapi.Errorf(http.StatusTooManyRequests,
			"%s already has %d requests in progress through the gateway, which is MAX_REQUESTS_PER_DAEMON", to.Name, p.MaxRequests))
	}
	defer p.limiter.release(to.Server.Host)
	return p.forward(c, exchange{p, c.Request, path, to})
}

var silent = log.New(io.Discard, "", 0) // forward reports the same failures, with the daemon's name

func (p *Proxy) forward(c *gin.Context, e exchange) (err error) {
	ctx, cancel := context.WithCancelCause(c.Request.Context())
	defer cancel(nil)
	stopWatching := context.AfterFunc(p.open, func() { cancel(nil) })
	defer stopWatching()
	timer := &answerTimer{timeout: p.Timeout, expire: func() { cancel(errTimeout) }}
	timer.restart()
	defer timer.finish()
	body := &watchedBody{ReadCloser: c.Request.Body, timer: timer}
	request := c.Request.WithContext(ctx)
	request.Body = body
	defer func() {
		if cause := recover(); cause != nil {
			if broken, _ := cause.(error); !errors.Is(broken, http.ErrAbortHandler) {
				panic(cause)
			}
			// Ending the reply in the usual way would pass half an answer for a whole one.
			c.Writer.WriteHeaderNow()
			_ = http.NewResponseController(c.Writer).SetWriteDeadline(time.Unix(1, 0))
			err = p.explain(e, "broken_answer", httpapi.Errorf(http.StatusBadGateway, "%s broke off its answer", e.to.Name))
		}
	}()
	c.Writer.Header()["Content-Type"] = nil // an answer without one is not to be sniffed
	reverse := &httputil.ReverseProxy{
		Rewrite: e.rewriteRequest, Transport: p.Transport, BufferPool: &p.buffers, ErrorLog: silent,
		ModifyResponse: func(answer *http.Response) error {
			timer.finish()
			return e.rewriteAnswer(answer)
		},
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, cause error) {
			if errors.Is(context.Cause(ctx), errTimeout) {
				cause = errTimeout
			}
			err = p.failure(e, cause, body)
		},
	}
	reverse.ServeHTTP(c.Writer, request)
	return err
}

// failure is the reply to a request that got no answer.
func (p *Proxy) failure(e exchange, cause error, body *watchedBody) error {
	who := e.to.Name + " at " + e.to.Server.Host
	dial, _ := errors.AsType[*net.OpError](cause)
	slow, _ := errors.AsType[net.Error](cause)
	switch {
	case body.failure() != nil:
		return p.explain(e, "bad_body", httpapi.Errorf(http.StatusBadRequest, "the body cannot be read: %v", body.failure()))
	case dial != nil && dial.Op == "dial":
		return p.explain(e, "unreachable", httpapi.Errorf(http.StatusBadGateway, "%s cannot be reached: %v", who, dial.Err))
	case errors.Is(cause, errTimeout):
		return p.explain(e, "timeout", httpapi.Errorf(http.StatusGatewayTimeout,
			"%s did not answer in time (RESPONSE_TIMEOUT is %v), and may yet act on the request", who, p.Timeout))
	case slow != nil && slow.Timeout(): // as in a TLS handshake
		return p.explain(e, "timeout", httpapi.Errorf(http.StatusGatewayTimeout, "%s did not answer in time: %v", who, cause))
	}
	return p.explain(e, "no_answer", httpapi.Errorf(http.StatusBadGateway, "%s gave no answer: %v", who, cause))
}

// explain blames the daemon only if neither the caller nor the gateway has given up.
func (p *Proxy) explain(e exchange, reason string, reply *httpapi.Error) error {
	switch {
	case e.in.Context().Err() != nil:
		return &httpapi.Error{Status: statusCallerLeft, Detail: "the caller has left", Cause: context.Canceled}
	case p.open.Err() != nil:
		return p.drop("shutdown", httpapi.Errorf(http.StatusServiceUnavailable, "the gateway stopped while it waited for %s", e.to.Name))
	}
	return p.drop(reason, reply)
}

// statusCallerLeft is nginx's. It shows only in the metrics.
const statusCallerLeft = 499

func (p *Proxy) drop(reason string, reply *httpapi.Error) error {
	p.Dropped(reason, 1)
	return reply
}

// buffers spares each request the 32 KiB that its answer is copied through.
type buffers struct{ pool sync.Pool }

type buffer = [32 << 10]byte

func (b *buffers) Get() []byte {
	if free, ok := b.pool.Get().(*buffer); ok {
		return free[:]
	}
	return new(buffer)[:]
}

func (b *buffers) Put(used []byte) { b.pool.Put((*buffer)(used)) }
