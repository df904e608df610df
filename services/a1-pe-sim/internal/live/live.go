// Package live publishes the network's changes as STOMP topics over WebSocket, with SockJS's framing or
// without. Start with [NewHub].
package live

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"
	"github.com/gorilla/websocket"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const maxClients = 256

// A Hub has the clients and their subscriptions.
type Hub struct {
	origins []string
	drop    func(reason string, n int)

	mu      sync.Mutex
	clients map[*client]bool
	sent    int
}

// NewHub returns a hub for programs, for pages of its own origin, and for those of origins, in which
// "*" stands for all.
func NewHub(origins []string, drop func(reason string, n int)) *Hub {
	return &Hub{origins: origins, drop: drop, clients: map[*client]bool{}}
}

// Register adds the routes under /ws.
func (h *Hub) Register(server *httpapi.Server) {
	server.Handle(http.MethodGet, "/ws/info", h.info)
	server.Handle(http.MethodGet, "/ws/:server/:session/websocket", h.serve(true))
	server.Handle(http.MethodGet, "/ws/websocket", h.serve(false))
	server.Handle(http.MethodGet, "/ws", h.serve(false))
}

// Publish sends a message to a topic's subscribers, and never waits.
func (h *Hub) Publish(topic string, message any) {
	body, _ := jsondoc.Encode(message) // the network's messages are plain data
	h.mu.Lock()
	defer h.mu.Unlock()
	for c := range h.clients {
		for id, subscribed := range c.topics {
			if subscribed != topic && subscribed != "/topic/*" && subscribed != "/topic/**" {
				continue
			}
			h.sent++
			if !c.send(encodeFrame("MESSAGE", string(body), "destination:"+topic, "content-type:application/json",
				"subscription:"+id, "message-id:"+strconv.Itoa(h.sent), "content-length:"+strconv.Itoa(len(body)))) {
				h.drop("slow_client", 1)
			}
		}
	}
}

// Close ends the connections, which the HTTP server no longer knows of.
func (h *Hub) Close(context.Context) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	for c := range h.clients {
		c.conn.Close()
	}
	return nil
}

func (h *Hub) allows(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	u, err := url.Parse(origin)
	return origin == "" || err == nil && strings.EqualFold(u.Host, r.Host) || slices.Contains(h.origins, origin) || slices.Contains(h.origins, "*")
}

var errOrigin = httpapi.Errorf(http.StatusForbidden, "the page's origin is not in WS_ALLOWED_ORIGINS")

// info is what a SockJS client asks for first.
func (h *Hub) info(c *gin.Context) error {
	if !h.allows(c.Request) {
		return errOrigin
	}
	if origin := c.GetHeader("Origin"); origin != "" {
		c.Header("Access-Control-Allow-Origin", origin)
		c.Header("Access-Control-Allow-Credentials", "true")
	}
	c.Header("Cache-Control", "no-store")
	return httpapi.WriteRawJSON(c, http.StatusOK, []byte(`{"websocket":true,"origins":["*:*"],"cookie_needed":false}`))
}

func (h *Hub) serve(sockJS bool) httpapi.Handler {
	upgrader := websocket.Upgrader{Subprotocols: []string{"v12.stomp", "v11.stomp", "v10.stomp"}, CheckOrigin: h.allows}
	return func(c *gin.Context) error {
		if !h.allows(c.Request) {
			return errOrigin
		}
		h.mu.Lock()
		full := len(h.clients) >= maxClients
		h.mu.Unlock()
		if full {
			return httpapi.Errorf(http.StatusTooManyRequests, "there are already %d clients", maxClients)
		}
		conn, err := upgrader.Upgrade(c.Writer, c.Request, nil)
		if err != nil { // it has answered
			return httpapi.Errorf(http.StatusBadRequest, "%v", err)
		}
		newClient(h, conn, sockJS).run()
		return nil
	}
}
