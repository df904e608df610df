package live

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"

	"github.com/ricstack/ricstack/pkg/stall"
)

const (
	maxFrame         = 64 << 10 // from a client
	maxSubscriptions = 64
	maxQueued        = 4096
	maxQueuedBytes   = 16 << 20
	writeTimeout     = 10 * time.Second
	heartbeat        = 25 * time.Second
)

// A client is one connection. SockJS opens it with "o", and then wraps the frames in JSON arrays, ours
// after an "a".
type client struct {
	hub       *Hub
	conn      *websocket.Conn
	sockJS    bool
	connected bool
	queue     chan string
	queued    atomic.Int64      // bytes
	topics    map[string]string // by subscription id, under the hub's lock
}

func newClient(h *Hub, conn *websocket.Conn, sockJS bool) *client {
	return &client{hub: h, conn: conn, sockJS: sockJS, queue: make(chan string, maxQueued), topics: map[string]string{}}
}

func (c *client) run() {
	c.hub.mu.Lock()
	c.hub.clients[c] = true
	c.hub.mu.Unlock()
	go c.write()
	err := c.read()
	c.hub.mu.Lock()
	delete(c.hub.clients, c)
	c.hub.mu.Unlock()
	if !errors.Is(err, io.EOF) {
		c.send(encodeFrame("ERROR", "", "message:"+err.Error()))
	}
	close(c.queue)
}

// send queues a frame. A client that is too far behind is cut off, so that it knows of the gap.
func (c *client) send(frame string) bool {
	if c.queued.Add(int64(len(frame))) <= maxQueuedBytes {
		select {
		case c.queue <- frame:
			return true
		default:
		}
	}
	c.conn.Close()
	return false
}

func (c *client) write() {
	defer c.conn.Close()
	put := func(kind int, data []byte) bool {
		stop := stall.AfterFunc(writeTimeout, func() { c.conn.Close() })
		defer stop()
		return c.conn.WriteMessage(kind, data) == nil
	}
	ok := !c.sockJS || put(websocket.TextMessage, []byte("o"))
	tick := time.Tick(heartbeat)
	for ok {
		select {
		case <-tick:
			ok = put(websocket.PingMessage, nil) && (!c.sockJS || put(websocket.TextMessage, []byte("h")))
		case frame, open := <-c.queue:
			if !open {
				put(websocket.CloseMessage, websocket.FormatCloseMessage(websocket.CloseNormalClosure, ""))
				return
			}
			c.queued.Add(-int64(len(frame)))
			data := []byte(frame)
			if c.sockJS {
				list, _ := json.Marshal([]string{frame})
				data = append([]byte("a"), list...)
			}
			ok = put(websocket.TextMessage, data)
		}
	}
}

// read returns io.EOF when the client has left, and otherwise what it did wrong.
func (c *client) read() error {
	c.conn.SetReadLimit(maxFrame)
	pending := ""
	for len(pending) <= maxFrame {
		_, data, err := c.conn.ReadMessage()
		if err != nil {
			return io.EOF
		}
		parts := []string{string(data)}
		if c.sockJS && len(data) > 0 && json.Unmarshal(data, &parts) != nil && json.Unmarshal(data, &parts[0]) != nil {
			return errors.New("a SockJS message must be a JSON array of strings")
		}
		pending += strings.Join(parts, "")
		for {
			var f *frame
			f, pending, err = cutFrame(pending)
			if f != nil {
				err = c.handleFrame(f)
			}
			if err != nil {
				return err
			}
			if f == nil {
				break
			}
		}
	}
	return fmt.Errorf("a frame is longer than %d bytes", maxFrame)
}

func (c *client) handleFrame(f *frame) (err error) {
	c.hub.mu.Lock()
	defer c.hub.mu.Unlock()
	topic := f.headers["destination"]
	id := cmp.Or(f.headers["id"], topic) // STOMP 1.0 needs no id
	switch {
	case f.command == "CONNECT" || f.command == "STOMP":
		version := "1.0"
		for _, known := range []string{"1.1", "1.2"} {
			if slices.Contains(strings.Split(f.headers["accept-version"], ","), known) {
				version = known
			}
		}
		c.connected = true
		c.send(encodeFrame("CONNECTED", "", "version:"+version, "heart-beat:0,0"))
	case !c.connected:
		return errors.New("the first frame must be CONNECT")
	case f.command == "SUBSCRIBE" && topic == "":
		return errors.New("SUBSCRIBE needs a destination")
	case f.command == "SUBSCRIBE" && len(c.topics) >= maxSubscriptions:
		return fmt.Errorf("a client may have %d subscriptions", maxSubscriptions)
	case f.command == "SUBSCRIBE":
		c.topics[id] = topic
	case f.command == "UNSUBSCRIBE":
		delete(c.topics, id)
	case f.command == "DISCONNECT":
		err = io.EOF
	case f.command != "ACK" && f.command != "NACK":
		return errors.New("the topics can only be subscribed to")
	}
	if receipt, ok := f.headers["receipt"]; ok {
		c.send(encodeFrame("RECEIPT", "", "receipt-id:"+receipt))
	}
	return err
}
