// Package natstest gives a test a NATS server on loopback, and a peer on it that can play a dRAX CU.
// Start with [Start].
package natstest

import (
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// A Server lasts as long as its test. Its methods fail the test on an error.
type Server struct {
	// URL is the value for the xApp's NATS_URL.
	URL string

	t      testing.TB
	port   int
	server *server.Server
	peer   *nats.Conn
	heard  chan *nats.Msg
}

// Start runs a server.
func Start(t testing.TB) *Server {
	t.Helper()
	s := &Server{t: t, port: realtest.FreePort(t), heard: make(chan *nats.Msg, 1<<16)}
	s.Start()
	t.Cleanup(s.Stop)
	return s
}

func (s *Server) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// Start brings a stopped server back at the same address.
func (s *Server) Start() {
	s.t.Helper()
	var err error
	s.server, err = server.NewServer(&server.Options{Host: "127.0.0.1", Port: s.port, NoSigs: true, NoLog: true})
	s.must(err)
	s.server.Start()
	if !s.server.ReadyForConnections(await.Timeout) {
		s.t.Fatal("NATS did not start")
	}
	s.URL = "nats://" + s.server.Addr().(*net.TCPAddr).String()
	s.peer, err = nats.Connect(s.URL, nats.NoEcho(), nats.NoReconnect(), nats.Timeout(await.Timeout))
	s.must(err)
	_, err = s.peer.ChanSubscribe(">", s.heard)
	s.must(err)
	s.Flush()
}

// Stop takes the server down.
func (s *Server) Stop() {
	s.peer.Close()
	s.server.Shutdown()
	s.server.WaitForShutdown()
}

// Publish sends a message.
func (s *Server) Publish(subject, data string) {
	s.t.Helper()
	s.must(s.peer.Publish(subject, []byte(data)))
}

// Flush waits until the server has passed on everything that the test has published.
func (s *Server) Flush() {
	s.t.Helper()
	s.must(s.peer.FlushTimeout(await.Timeout))
}

// Next waits for the next message that someone else has published, on any subject.
func (s *Server) Next() *nats.Msg {
	s.t.Helper()
	return await.Receive(s.t, s.heard)
}

// Send publishes a message as a dRAX CU would.
func (s *Server) Send(m drax.Message) {
	s.t.Helper()
	subject, err := drax.Subject(m)
	s.must(err)
	s.Publish(subject, string(drax.Marshal(m, time.Now())))
}

// Receive requires the next message to be of m's kind, and reads it into m.
func (s *Server) Receive(m drax.Message) {
	s.t.Helper()
	next := s.Next()
	err := drax.Unmarshal(next.Data, m)
	if subject, _ := drax.Subject(m); err != nil || next.Subject != subject {
		s.t.Fatalf("got a message on %s, want a %s (%v)", next.Subject, m.Topic(), err)
	}
}
