package conns

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
)

const (
	testConns    = 8
	testRequests = 6
)

type testServer struct {
	*httptest.Server
	t       *testing.T
	limiter *Limiter
	entered chan struct{} // gets a value as each handler starts
	ended   chan error    // of each endless answer

	mu    sync.Mutex
	drops map[string]int
}

func newTestServer(t *testing.T, timeout time.Duration) *testServer {
	s := &testServer{t: t, entered: make(chan struct{}, 1000), ended: make(chan error, 100), drops: map[string]int{}}
	s.limiter = New(testConns, func(reason string, n int) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.drops[reason] += n
	})
	s.limiter.timeout = timeout
	s.Server = httptest.NewUnstartedServer(s)
	s.Listener = s.limiter.Listener(s.Listener)
	s.limiter.Govern(s.Config, func(r *http.Request) bool { return r.URL.Path == "/healthz" })
	s.Start()
	t.Cleanup(s.Close)
	return s
}

func (s *testServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.entered <- struct{}{}
	_, _ = io.Copy(io.Discard, r.Body)
	switch r.URL.Path {
	case "/work":
		<-r.Context().Done()
	case "/endless":
		var err error
		for err == nil {
			_, err = w.Write(make([]byte, 1<<20))
		}
		s.ended <- err
	}
}

func (s *testServer) dropped(reason string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.drops[reason]
}

// send opens a connection that stays open, and writes text to it.
func (s *testServer) send(text string) net.Conn {
	c, err := net.Dial("tcp", s.Listener.Addr().String())
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { c.Close() })
	_, _ = io.WriteString(c, text)
	return c
}

func (s *testServer) get(path string) int {
	resp, err := http.ReadResponse(bufio.NewReader(s.send("GET "+path+" HTTP/1.1\r\nHost: h\r\n\r\n")), nil)
	if err != nil {
		s.t.Fatalf("GET %s: %v", path, err)
	}
	defer resp.Body.Close()
	return resp.StatusCode
}

func (s *testServer) fill(request string) {
	for range testRequests {
		s.send(request)
		await.Receive(s.t, s.entered)
	}
}

func TestIdleConnectionsMakeRoom(t *testing.T) {
	s := newTestServer(t, time.Hour)
	first := s.send("")
	for range 2 * testConns {
		s.send("GET /unfinished HTTP/1.1\r\n")
	}
	if status := s.get("/"); status != http.StatusOK {
		t.Errorf("got %d", status)
	}
	if _, err := first.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the oldest connection: %v", err)
	}
	if closed := s.dropped("idle_connection"); closed != testConns+2 {
		t.Errorf("%d connections were closed", closed)
	}
}

func TestBusyServerRefusesAllButProbes(t *testing.T) {
	s := newTestServer(t, time.Hour)
	s.fill("GET /work HTTP/1.1\r\nHost: h\r\n\r\n")
	for range testConns {
		if api, probe := s.get("/"), s.get("/healthz"); api != http.StatusTooManyRequests || probe != http.StatusOK {
			t.Fatalf("the API answers %d, and the probe %d", api, probe)
		}
	}
	if closed := s.dropped("slow_client"); closed != 0 {
		t.Errorf("%d requests were cut off, though it was the server that was slow", closed)
	}
}

func TestSlowClientsLoseTheirPlace(t *testing.T) {
	for name, request := range map[string]string{
		"sending": "POST / HTTP/1.1\r\nHost: h\r\nContent-Length: 100\r\n\r\nonly this",
		"reading": "GET /endless HTTP/1.1\r\nHost: h\r\n\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newTestServer(t, time.Hour)
			s.fill(request)
			await.NoError(t, func() error {
				if status := s.get("/"); status != http.StatusOK {
					return fmt.Errorf("got %d", status)
				}
				return nil
			})
			if closed := s.dropped("slow_client"); closed != 1 {
				t.Errorf("%d requests were cut off, for one that needed room", closed)
			}
		})
	}
}

func TestAnswerThatNobodyReadsTimesOut(t *testing.T) {
	s := newTestServer(t, 50*time.Millisecond)
	s.send("GET /endless HTTP/1.1\r\nHost: h\r\n\r\n")
	if err := await.Receive(t, s.ended); !errors.Is(err, os.ErrDeadlineExceeded) || s.dropped("slow_client") != 1 {
		t.Errorf("got %v, and %d drops", err, s.dropped("slow_client"))
	}
}

func TestBodyThatStopsTimesOut(t *testing.T) {
	s := newTestServer(t, 50*time.Millisecond)
	c := s.send("POST / HTTP/1.1\r\nHost: h\r\nContent-Length: 100\r\n\r\nonly this")
	await.Equal(t, 1, func() int { return s.dropped("slow_client") })
	if _, err := c.Read(make([]byte, 1)); err == nil {
		t.Error("the connection is still open")
	}
}
