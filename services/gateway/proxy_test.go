package main

import (
	"bufio"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// send writes a request byte for byte, which net/http would not, and returns the head of the answer.
func send(t *testing.T, g *daemontest.Instance, requestLine string, headers ...string) (*http.Response, *bufio.ReadWriter) {
	t.Helper()
	conn, err := net.Dial("tcp", g.Daemon.Addr())
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	check(t, conn.SetDeadline(time.Now().Add(await.Timeout)))
	_, err = fmt.Fprintf(conn, "%s HTTP/1.1\r\n%s\r\n\r\n", requestLine, strings.Join(append(headers, "Host: "+g.Daemon.Addr()), "\r\n"))
	check(t, err)
	stream := bufio.NewReadWriter(bufio.NewReader(conn), bufio.NewWriter(conn))
	answer, err := http.ReadResponse(stream.Reader, nil)
	check(t, err)
	return answer, stream
}

func TestProxyKeepsRequests(t *testing.T) {
	g := start(t, "policy-agent="+mirror(t, "agent")+", ics="+mirror(t, "ics")+"/base/")
	g.CheckOpenAPI()
	for sent, want := range map[string]string{
		"/a1-policy/v2/policies/a%2Fb%20c+%2E%2E?x=1;y=%zz&x=2": "agent /a1-policy/v2/policies/a%2Fb%20c+%2E%2E?x=1;y=%zz&x=2",
		"/a1-policy-management/v1//rics/":                       "agent /a1-policy-management/v1//rics/",
		"/api/policy-agent/policy/%2E%2E":                       "agent /policy/%2E%2E",
		"/api/policy-agent":                                     "agent /",
		"/api/ics/readyz":                                       "ics /base/readyz",
		"/data-consumer/v1/info-jobs":                           "ics /base/data-consumer/v1/info-jobs",
	} {
		if a := arrived(t, g.Put(sent, `{"a": 1}`)); a.Server+" "+a.Target != want || a.Method != "PUT" || a.Body != `{"a": 1}` {
			t.Errorf("%s arrived as %+v", sent, a)
		}
	}
	answer, _ := send(t, g, "GET /api/policy-agent/a%2Fb|ä")
	defer answer.Body.Close()
	if body, _ := io.ReadAll(answer.Body); !strings.Contains(string(body), `"/a%2Fb%7C%C3%A4"`) {
		t.Errorf("a path with characters that were not escaped arrived as %s", body)
	}

	for _, path := range []string{"/services", "/api/other/readyz", "/api/ics%2Freadyz", "/a1-policy2", "/events/t"} {
		g.Get(path).Want(404, "no route for "+path, "/api/NAME")
	}
	g.AwaitDropped("proxy", "no_route", 5)
	g.Get("/a1-policy/../admin/log").Want(400, "could leave its route")
}

func TestProxyRequestHeaders(t *testing.T) {
	daemon := mirror(t, "")
	for _, trusted := range []bool{false, true} {
		g := start(t, "d="+daemon, daemontest.Env{"TRUST_FORWARDED_HEADERS": fmt.Sprint(trusted)})
		c := g.Client
		for name, value := range map[string]string{
			"Origin": g.URL, "Sec-Fetch-Site": "same-origin", "Sec-Fetch-Mode": "cors", "Authorization": "Bearer mine", "X-Request-ID": "r1", "X-Forwarded-Port": "1",
			"X-Forwarded-For": "192.0.2.1", "X-Forwarded-Proto": "https", "X-Forwarded-Host": "ric.example", "X-Forwarded-Prefix": "/lab",
		} {
			c = c.WithHeader(name, value)
		}
		want := map[string]string{
			"Origin": "", "Sec-Fetch-Site": "", "Sec-Fetch-Mode": "", "Authorization": "Bearer mine", "X-Request-ID": "r1", "X-Forwarded-Port": "",
			"X-Forwarded-For": "127.0.0.1", "X-Forwarded-Proto": "http", "X-Forwarded-Host": g.Daemon.Addr(), "X-Forwarded-Prefix": "/api/d",
		}
		if trusted {
			want["X-Forwarded-For"], want["X-Forwarded-Proto"] = "192.0.2.1, 127.0.0.1", "https"
			want["X-Forwarded-Host"], want["X-Forwarded-Prefix"] = "ric.example", "/lab/api/d"
		}
		a := arrived(t, c.Post("/api/d/x", "{}"))
		for name, value := range want {
			if got := a.Header.Get(name); got != value {
				t.Errorf("trusted %v: %s is %q, want %q", trusted, name, got, value)
			}
		}
		if "http://"+a.Host != daemon {
			t.Errorf("Host is %s", a.Host)
		}
	}
}

func TestProxyAddsNoCredentials(t *testing.T) {
	var mu sync.Mutex
	seen := map[string]bool{}
	daemon := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		seen[r.URL.Path+" "+r.Header.Get("Authorization")] = true
	})
	g := start(t, "d="+daemon, daemontest.Env{"PEER_URLS": daemon, "PEER_USER": "gateway", "PEER_PASSWORD": "its own"})
	g.Get("/api/d/x").Want(200)
	g.Get("/gateway/v1/daemons").Want(200)
	g.WithHeader("Authorization", "Bearer mine").Get("/gateway/v1/daemons").Want(200)
	mu.Lock()
	defer mu.Unlock()
	if got := fmt.Sprint(seen); got != "map[/metrics :true /metrics Bearer mine:true /readyz :true /readyz Bearer mine:true /x :true]" {
		t.Error(got)
	}
}

func TestProxyAnswerHeaders(t *testing.T) {
	daemon := serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Location", strings.ReplaceAll(r.Header.Get("Say"), "SELF", r.Host))
		w.Header().Set("Content-Security-Policy", "default-src *")
		w.Header().Set("X-Request-ID", r.Header.Get("X-Request-ID"))
		w.WriteHeader(http.StatusNotFound)
	})
	g := start(t, "policy-agent="+daemon, routeFile(t, "- {uri: "+daemon+", predicates: [Path=/old/**], filters: [StripPrefix=1, PrefixPath=/new/v1]}"))
	for _, c := range [][3]string{
		{"/api/policy-agent/p", "http://SELF/p/a%2Fb?q=1#f", g.URL + "/api/policy-agent/p/a%2Fb?q=1#f"},
		{"/api/policy-agent/p", "/q", "/api/policy-agent/q"},
		{"/api/policy-agent/", "http://SELF", g.URL + "/api/policy-agent/"},
		{"/a1-policy/v2/p", "http://SELF/a1-policy/v2/p/1", g.URL + "/a1-policy/v2/p/1"},
		{"/a1-policy/v2/p", "/status", "/api/policy-agent/status"},
		{"/old/p", "/new/v1/p/1", "/old/p/1"},
		{"/old/p", "sibling", "sibling"},
		{"/old/p", "http://elsewhere.example/new/v1/p", "http://elsewhere.example/new/v1/p"},
	} {
		h := g.WithHeader("Say", c[1]).Post(c[0], "").WantText(404, "").Header
		if h.Get("Location") != c[2] {
			t.Errorf("%s answered with %s: got %s, want %s", c[0], c[1], h.Get("Location"), c[2])
		}
		if fmt.Sprint(h["Content-Security-Policy"], h["X-Content-Type-Options"], len(h["X-Request-Id"])) != "[sandbox; default-src 'none'] [nosniff] 1" {
			t.Errorf("got %v", h)
		}
	}
}

var upgrade = []string{"Connection: Upgrade", "Upgrade: websocket"}

func TestProxyRefusesCrossSite(t *testing.T) {
	g := start(t, "message-router="+serve(t, func(_ http.ResponseWriter, r *http.Request) { t.Errorf("%s %s got through", r.Method, r.URL) }))
	g.WithHeader("Origin", "http://other.example").Post("/events/t", "{}").Want(403, "another site")
	g.WithHeader("Sec-Fetch-Site", "cross-site").Get("/events/t/group/1").Want(403, "another site") // as for an <img>
	g.WithHeader("Sec-Fetch-Site", "same-site").Get("/api/message-router/events/t/group/1").Want(403)
	answer, _ := send(t, g, "GET /api/message-router/ws", append(upgrade, "Origin: http://other.example")...)
	defer answer.Body.Close()
	if answer.StatusCode != 403 {
		t.Errorf("an upgrade got %s", answer.Status)
	}
}

func TestProxyStreamsAndUpgrades(t *testing.T) {
	next := make(chan struct{})
	g := start(t, "d="+serve(t, func(w http.ResponseWriter, r *http.Request) {
		control := http.NewResponseController(w)
		if r.Header.Get("Upgrade") == "" {
			fmt.Fprintln(w, "first")
			_ = control.Flush()
			<-next
			fmt.Fprintln(w, "second")
		} else if conn, stream, err := control.Hijack(); err == nil {
			defer conn.Close()
			fmt.Fprint(conn, "HTTP/1.1 101 Switching Protocols\r\n"+strings.Join(upgrade, "\r\n")+"\r\n\r\n")
			_, _ = io.Copy(conn, stream)
		}
	}))
	answer, _ := send(t, g, "GET /api/d/stream")
	defer answer.Body.Close()
	lines := bufio.NewReader(answer.Body)
	first, _ := lines.ReadString('\n')
	close(next)
	if rest, err := io.ReadAll(lines); first+string(rest) != "first\nsecond\n" || err != nil {
		t.Errorf("got %q, %q, %v", first, rest, err)
	}

	answer, socket := send(t, g, "GET /api/d/ws", append(upgrade, "Origin: "+g.URL)...)
	defer answer.Body.Close()
	fmt.Fprintln(socket, "ping")
	check(t, socket.Flush())
	if echo, err := socket.ReadString('\n'); answer.StatusCode != 101 || echo != "ping\n" {
		t.Fatalf("got %s, %q, %v", answer.Status, echo, err)
	}
	g.Stop()
	if _, err := socket.ReadByte(); err != io.EOF { //nolint:errorlint // a reader returns it bare
		t.Errorf("after the stop: %v", err)
	}
}

func TestProxyLongPollsRunAtOnce(t *testing.T) {
	const polls = 150 // more than the connections that a daemon's own calls may have to one host
	waiting, release := make(chan bool, polls), make(chan struct{})
	g := start(t, "d="+serve(t, func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/poll" {
			waiting <- true
			<-release
		}
	}))
	var wg sync.WaitGroup
	defer wg.Wait()
	defer close(release)
	for range polls {
		c := daemontest.NewClient(t, g.URL)
		wg.Go(func() {
			if reply := c.Get("/api/d/poll"); reply.Status != 200 {
				t.Errorf("a poll got %d %s", reply.Status, reply.Body)
			}
		})
		await.Receive(t, waiting)
	}
	g.Get("/api/d/other").Want(200)
}

func TestProxyFailures(t *testing.T) {
	self, left := child.Loopback(realtest.FreePort(t)), make(chan bool, 1)
	slow := serve(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	ctx, leave := context.WithCancel(t.Context())
	g := start(t, "gone=http://"+child.Loopback(realtest.FreePort(t))+",odd="+serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/left":
			leave()
			<-r.Context().Done()
			left <- true
		case "/half":
			fmt.Fprint(w, "[1, 2")
			_ = http.NewResponseController(w).Flush()
		}
		panic(http.ErrAbortHandler)
	}), routeFile(t, "- {id: circle, uri: 'http://"+self+"', predicates: [Path=/circle]}"), daemontest.Env{"LISTEN_ADDR": self})

	req, _ := http.NewRequestWithContext(ctx, http.MethodGet, g.URL+"/api/odd/left", nil)
	if answer, err := http.DefaultClient.Do(req); err == nil {
		t.Errorf("got %s, %v", answer.Status, answer.Body.Close())
	}
	await.Receive(t, left)
	g.Get("/api/gone/x").Want(502, "gone at 127.0.0.1:", "cannot be reached", "refused")
	g.Post("/api/odd/x", "{}").Want(502, "odd at 127.0.0.1:", "gave no answer")
	if reply := g.Post("/api/odd/half", "{}"); reply.Status != 0 {
		t.Errorf("half an answer passed for a whole one: %d %q", reply.Status, reply.Body)
	}
	g.Get("/circle").Want(508, "the route to circle leads back here")
	for _, reason := range []string{"unreachable", "no_answer", "broken_answer", "loop"} {
		g.AwaitDropped("proxy", reason, 1) // and so the caller who left is not among them
	}

	g = start(t, "slow="+slow, daemontest.Env{"RESPONSE_TIMEOUT": "50ms"})
	g.Get("/api/slow/x").Want(504, "slow at 127.0.0.1:", "RESPONSE_TIMEOUT is 50ms")
	g.AwaitDropped("proxy", "timeout", 1)
}

func TestRouteFileReload(t *testing.T) {
	other := mirror(t, "other")
	file := routeFile(t, "- {uri: "+other+", predicates: ['Path=/a1-policy/**,/api/**']}")
	g := start(t, "policy-agent="+mirror(t, "agent"), file)
	g.Get("/a1-policy/v2").Want(200, `"other"`)
	g.Get("/api/policy-agent/x").Want(200, `"agent"`)

	writeRoutes(t, file, "- {uri: "+other+", predicates: [Host=a]}")
	await.Equal(t, 0, func() float64 { return g.Metric("ricstack_config_reload_ok") })
	g.Get("/a1-policy/v2").Want(200, `"other"`)
	writeRoutes(t, file, "")
	g.Await("/a1-policy/v2", 200, `"agent"`)
}

func TestProxyLimitsEachDaemon(t *testing.T) {
	waiting := make(chan bool, 3)
	release := make(chan struct{})
	frozen := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/hang" {
			waiting <- true
			<-release
		}
	})
	g := start(t, "frozen="+frozen+",well="+mirror(t, "well"), daemontest.Env{"MAX_REQUESTS_PER_DAEMON": "2"})
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { g.Get("/api/frozen/hang") })
		await.Receive(t, waiting)
	}
	refused := g.Get("/api/frozen/x")
	g.Get("/api/well/x").Want(200)
	close(release)
	wg.Wait()

	if refused.Want(429, "frozen", "MAX_REQUESTS_PER_DAEMON").Header.Get("Retry-After") == "" {
		t.Error("the refusal has no Retry-After")
	}
	g.AwaitDropped("proxy", "busy", 1)
	g.Await("/api/frozen/x", 200)
}

func TestProxyTimeoutCoversUpload(t *testing.T) {
	const timeouts = `ricstack_dropped_total{part="proxy",reason="timeout"}`
	release := make(chan struct{})
	defer close(release)
	g := start(t, "frozen="+serve(t, func(http.ResponseWriter, *http.Request) { <-release })+",well="+mirror(t, "well"),
		daemontest.Env{"RESPONSE_TIMEOUT": "500ms"})
	post := func(path string, body io.Reader) {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		req, _ := http.NewRequestWithContext(ctx, http.MethodPost, g.URL+path, body)
		if answer, err := http.DefaultClient.Do(req); err == nil { // the refusal may overtake the upload, and reset it
			_ = answer.Body.Close()
		}
	}

	// A caller that is slower than the timeout is not the daemon's fault.
	slowBody, feed := io.Pipe()
	time.AfterFunc(time.Second, func() { _ = feed.Close() })
	post("/api/well/x", io.MultiReader(strings.NewReader("begun"), slowBody))
	if n := g.Metric(timeouts); n != 0 {
		t.Errorf("a slow caller got %v timeouts", n)
	}

	post("/api/frozen/x", rand.Reader) // more than the sockets hold
	g.AwaitDropped("proxy", "timeout", 1)
}
