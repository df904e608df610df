package kafkatest

import (
	"os"
	"testing"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka/devbroker"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// A Server is a broker on loopback that a test may take down and bring back.
type Server struct {
	Addr string

	t         testing.TB
	dir       string
	advertise string
	apache    *apache // nil for the embedded broker
	stop      func()
}

// NewServer starts a broker for this test alone: for outages, or for topics whose names are fixed.
// Apache Kafka takes seconds to start, so prefer [Brokers].
func NewServer(t testing.TB) *Server {
	t.Helper()
	s := newServer(t)
	t.Cleanup(s.remove)
	s.Start()
	return s
}

// NewServerBehind is [NewServer] for a broker that sends its clients to a proxy. The broker listens
// on addr, to which the proxy must already be forwarding.
func NewServerBehind(t testing.TB, addr, proxy string) *Server {
	t.Helper()
	s := newServer(t)
	s.Addr, s.advertise = addr, proxy
	if s.apache != nil {
		s.apache.addr, s.apache.extra = addr, "advertised.listeners=PLAINTEXT://"+proxy+"\n"
	}
	t.Cleanup(s.remove)
	s.Start()
	return s
}

func newServer(t testing.TB) *Server {
	t.Helper()
	dir, err := os.MkdirTemp("", "ricstack-kafka-")
	if err != nil {
		t.Fatal(err)
	}
	s := &Server{Addr: child.Loopback(realtest.FreePort(t)), t: t, dir: dir, stop: func() {}}
	if realtest.Enabled() {
		s.apache = &apache{dir: dir, addr: s.Addr, controller: child.Loopback(realtest.FreePort(t))}
	}
	return s
}

// Start runs the broker, on the same port and files as before, and waits until it answers.
func (s *Server) Start() {
	s.t.Helper()
	s.start(s.t)
}

func (s *Server) start(t testing.TB) {
	t.Helper()
	if s.apache != nil {
		process := s.apache.start(t)
		s.stop = process.Kill
		s.apache.await(t, process)
		return
	}
	broker, err := devbroker.Start(devbroker.Options{Addr: s.Addr, Advertise: s.advertise, Dir: s.dir})
	if err != nil {
		t.Fatal(err)
	}
	s.stop = broker.Close
}

// Stop ends the broker, Apache Kafka as a crash would, and waits until it is gone.
func (s *Server) Stop() { s.stop() }

func (s *Server) remove() {
	s.Stop()
	_ = os.RemoveAll(s.dir)
}
