package main

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

type socket struct {
	t *testing.T
	*websocket.Conn
}

func (s *sim) dial(path string) socket {
	conn, answer, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(s.URL, "http")+path, http.Header{"Origin": {s.URL}})
	check(s.t, err)
	answer.Body.Close()
	s.t.Cleanup(func() { conn.Close() })
	check(s.t, conn.SetReadDeadline(time.Now().Add(await.Timeout)))
	return socket{s.t, conn}
}

func (s socket) send(text string) { check(s.t, s.WriteMessage(websocket.TextMessage, []byte(text))) }

func (s socket) want(parts ...string) {
	s.t.Helper()
	_, data, err := s.ReadMessage()
	check(s.t, err)
	frames := []string{string(data)}
	if data[0] == 'a' {
		check(s.t, json.Unmarshal(data[1:], &frames))
	}
	for _, part := range parts {
		if !strings.Contains(frames[0], part) {
			s.t.Fatalf("%q lacks %q", frames[0], part)
		}
	}
}

func TestTopicsOverSockJS(t *testing.T) {
	s := start(t, daemontest.Env{"WS_ALLOWED_ORIGINS": "http://ui.example"})
	s.WithHeader("Origin", "http://ui.example").Get("/ws/info").Want(200, `"websocket":true`)
	s.WithHeader("Origin", "http://other.example").Get("/ws/123/abc/websocket").Want(403, "WS_ALLOWED_ORIGINS")
	ws := s.dial("/ws/123/abc/websocket")
	ws.want("o")
	ws.send(`["CONNECT\naccept-version:1.0,1.1\n\n\u0000"]`)
	ws.want("CONNECTED\nversion:1.1\n")
	ws.send(`["SUBSCRIBE\nid:c\ndestination:/topic/cellStatus\n\n\u0000\nSUBSCRIBE\nid:u\ndestination:/topic/userEquipment\n\n\u0000", "SUBSCRIBE\r\nid:p\r\n"]`)
	ws.send(`["destination:/topic/policy\r\nreceipt:1\r\n\r\n\u0000"]`)
	ws.want("RECEIPT\nreceipt-id:1\n")

	s.order("A", "start")
	ws.want("MESSAGE\n", "subscription:c\n", `"id":"A"`, `"currentState":{"value":"ACTIVE"}}`+"\x00")
	s.steer("p1", "ue1", "AVOID", "B")
	ws.want("subscription:p\n", `{"id":"p1","typeId":7,"action":{"value":"CREATED"},"content":"{\"scope\"`)
	ws.want("subscription:u\n", `{"cellId":"A","id":"ue1"}`)
	ws.send(`["UNSUBSCRIBE\nid:c\nreceipt:2\n\n\u0000"]`)
	ws.want("receipt-id:2")
	s.order("A", "stop")
	s.Delete(typePath + "/policies/p1").Want(202)
	ws.want(`"DELETED"`)
}

func TestPlainWebSocketErrors(t *testing.T) {
	s := start(t, nil)
	ws := s.dial("/ws/websocket")
	ws.send("STOMP\naccept-version:1.2\n\n\x00SEND\ndestination:/topic/policy\ncontent-length:1\n\n\x00\x00")
	ws.want("CONNECTED\nversion:1.2\n")
	ws.want("ERROR\nmessage:the topics can only be subscribed to")
}
