package daemon

import (
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/fdlimit"
)

// maxConns is the cap on HTTP connections. A request may need a second descriptor for a call of its own, and
// the stores and RMR need the rest. The upper bound is for memory: a connection costs some 30 KiB.
func maxConns() int { return min(fdlimit.Share(3), 16_384) }

// newServer has no WriteTimeout, which would cut off long polls and large answers. Package conns bounds
// each write instead.
func (d *Daemon) newServer(errorLog io.Writer) *http.Server {
	server := &http.Server{
		Handler:           d.HTTP,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       2 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          log.New(errorLog, "", 0),
	}
	d.conns.Govern(server, d.isProbe)
	closeUnusedOnShutdown(server)
	return server
}

// isProbe picks the requests that show an operator what an overloaded daemon is doing.
func (d *Daemon) isProbe(r *http.Request) bool {
	switch r.URL.Path {
	case "/healthz", "/readyz", "/metrics":
		return true
	}
	return d.HTTP.IsProbe(r)
}

// closeUnusedOnShutdown closes connections that have not begun a request. Clients open such spare
// connections under load, and Shutdown alone waits five seconds for each.
func closeUnusedOnShutdown(server *http.Server) {
	var unused sync.Map
	server.ConnState = func(c net.Conn, state http.ConnState) {
		if state == http.StateNew {
			unused.Store(c, c)
		} else {
			unused.Delete(c)
		}
	}
	server.RegisterOnShutdown(func() {
		for c := range unused.Range {
			_ = c.(net.Conn).Close()
		}
	})
}
