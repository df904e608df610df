//go:build linux

package badinput

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// The limits that every daemon has, each tried on one of them.

const (
	infoType   = "/data-producer/v1/info-types/"
	commission = "/onap/controlloop/v2/commission"
)

func putSchema(d *harness.Daemon, id, schema string) daemontest.Reply {
	d.Delete(infoType + id)
	return d.Put(infoType+id, `{"info_job_data_schema": `+schema+`}`)
}

// dial opens a connection and sends the start of a request.
func dial(t *testing.T, d *harness.Daemon, text string) net.Conn {
	conn, err := net.Dial("tcp", strings.TrimPrefix(d.URL, "http://"))
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	_, err = io.WriteString(conn, text)
	check(t, err)
	return conn
}

func answer(t *testing.T, conn net.Conn) daemontest.Reply {
	r, err := http.ReadResponse(bufio.NewReader(conn), nil)
	check(t, err)
	defer r.Body.Close()
	body, _ := io.ReadAll(r.Body)
	return daemontest.Reply{Status: r.StatusCode, Body: string(body)}
}

func TestLimitsOfARequest(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "ics")
	const body = `{"info_job_data_schema": {}, "note": "*"}`
	gzipped := d.WithHeader("Content-Encoding", "gzip")
	edge(t, 4*mib, 201, 413, "4 MiB", func(n int) daemontest.Reply { return d.Put(infoType+"plain", padded(body, n)) })
	edge(t, 4*mib, 201, 413, "4 MiB", func(n int) daemontest.Reply { return gzipped.Put(infoType+"zipped", zipped(padded(body, n))) })
	want(t, gzipped.Put(infoType+"bomb", bomb(" ", 3000)), 413, "4 MiB")
	want(t, answer(t, dial(t, d, "PUT "+infoType+"t HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000000000\r\n\r\n")), 413, "4 MiB")
	// net/http allows 4 KiB more than it is told to.
	edge(t, 68*kib, 200, 431, "Too Large", func(n int) daemontest.Reply {
		return answer(t, dial(t, d, padded("GET /status HTTP/1.1\r\nHost: localhost\r\nNote: *\r\n\r\n", n)))
	})
	edge(t, 200, 201, 400, "200 levels", func(n int) daemontest.Reply { return putSchema(d, "deep", `{"default": `+nested(n-2)+`}`) })
	want(t, d.Put(infoType+"deeper", nested(2*mib)), 400, "200 levels")
	edge(t, 800, 201, 400, "800", func(n int) daemontest.Reply { return putSchema(d, strings.Repeat("i", n), `{}`) })
	want(t, putSchema(d, "a%00b", `{}`), 400, "NUL")
}

func TestLimitsOfASchema(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "ics")
	put := func(format string, arg any) daemontest.Reply { return putSchema(d, "t", fmt.Sprintf(format, arg)) }
	job := func(definition string) daemontest.Reply {
		return d.Put("/data-consumer/v1/info-jobs/j", `{"info_type_id": "t", "job_owner": "o", "job_definition": `+definition+`}`)
	}
	edge(t, 1000, 201, 400, "1000 digits", func(n int) daemontest.Reply { return put(`{"maximum": %s}`, strings.Repeat("9", n)) })
	edge(t, 1000, 201, 400, "exponent", func(n int) daemontest.Reply { return put(`{"maximum": 1e%d}`, n) })
	edge(t, 10_000, 201, 400, "10,000 objects", func(n int) daemontest.Reply { return put(`{"allOf": [%s]}`, list("{}", n-1)) })
	edge(t, 100_000, 201, 400, "100,000 values", func(n int) daemontest.Reply { return put(`{"default": [%s]}`, list("1", n-2)) })
	want(t, put(`{"required": [%s]}`, list("1", 99_000)), 400, "not a JSON schema")
	want(t, put(`{"allOf": [%s]}`, list(`{"pattern": "(\\pL+ ){1000}"}`, 9000)), 400, "patterns are too large")

	want(t, put(`{"additionalProperties": {"items": %s}}`, `{"type": "null"}`), 201, "")
	want(t, job(`{"a": [`+list("0", 999_000)+`]}`), 400, "got number, want null")
	want(t, put(`{"additionalProperties": {"items": %s}}`, `{"type": "number"}`), 201, "")
	edge(t, 1_000_000, 201, 400, "1,000,000 steps", func(n int) daemontest.Reply { return job(`{"a": [` + list("0", n-1) + `]}`) })

	doubling := `"d60": {"required": ["a"]}`
	for i := range 60 {
		doubling += fmt.Sprintf(`, "d%d": {"anyOf": [{"$ref": "#/definitions/d%d"}, {"$ref": "#/definitions/d%[2]d"}]}`, i, i+1)
	}
	want(t, put(`{"$ref": "#/definitions/d0", "definitions": {%s}}`, doubling), 201, "")
	want(t, job(`{}`), 400, "1,000,000 steps")
}

const template = "node_types: {T: {}}\nnote: "

func TestLimitsOfYAML(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "clamp-runtime", ownKafka(t))
	edge(t, 200, 200, 400, "200 levels", func(n int) daemontest.Reply { return d.Post(commission, template+nested(n-1)) })
	want(t, d.Post(commission, template+strings.Repeat("[", 200_000)), 400, "depth")
	// An alias counts 8 bytes more than its text.
	edge(t, 8*kib, 200, 400, "8 MiB", func(n int) daemontest.Reply {
		return d.Post(commission, template+"[&a "+strings.Repeat("x", kib-8)+", "+list("*a", n)+"]")
	})
	laughs := template + "\n  - &a0 x\n"
	for i := range 30 {
		laughs += fmt.Sprintf("  - &a%d [%s]\n", i+1, list(fmt.Sprint("*a", i), 9))
	}
	want(t, d.Post(commission, laughs), 400, "8 MiB")
	// The template has 5 such signs.
	edge(t, 250_000+4*mib/16, 200, 400, "too dense", func(n int) daemontest.Reply {
		return d.Post(commission, padded(template+"{"+list("a", n-5)+"} #*", 4*mib))
	})
	want(t, d.Post(commission, template+"{"+list("a", 2*mib-20)+"}"), 400, "too dense")
	want(t, d.Post(commission, "["+list("0", 2*mib-1)+"]"), 400, "")
}

func TestRequestsInProgress(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "ics")
	var conns []net.Conn
	hold := func(n int) {
		for range n {
			conn := dial(t, d, "PUT "+infoType+"t HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\nExpect: 100-continue\r\n\r\n")
			want(t, answer(t, conn), 100, "") // which says that the handler is reading
			conns = append(conns, conn)
		}
	}
	edge(t, 4096, 200, 429, "4096 requests", func(n int) daemontest.Reply {
		hold(n - 1 - len(conns))
		return d.Get("/data-consumer/v1/info-types")
	})
	d.Get("/readyz").Want(200)
	for _, conn := range conns {
		conn.Close()
	}
	d.Await("/data-consumer/v1/info-types", 200)
}

// flood sends the same request many times at once. Each must get the status, or be told to come back.
func flood(t *testing.T, times, status int, send func() daemontest.Reply) {
	t.Helper()
	var wg sync.WaitGroup
	statuses := make(chan int, times)
	for range times {
		wg.Go(func() {
			r := send()
			statuses <- r.Status
			if r.Status != status && (r.Status != 429 || r.Header.Get("Retry-After") == "") {
				t.Errorf("got %d, %.200q", r.Status, r.Body)
			}
		})
	}
	wg.Wait()
	close(statuses)
	got := map[int]int{}
	for s := range statuses {
		got[s]++
	}
	t.Logf("statuses: %v", got)
	if got[status] == 0 {
		t.Error("no request was served")
	}
}

func TestManyLargeRequestsAtOnce(t *testing.T) {
	embeddedOnly(t)
	t.Run("slow senders", func(t *testing.T) {
		d := capped(t, "ics")
		// 1.2 GiB in all, of which the last byte of each never comes.
		request := fmt.Sprintf("PUT %st HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", infoType, 4*mib, strings.Repeat(" ", 4*mib-1))
		var conns []net.Conn
		for range 300 {
			conn := dial(t, d, "")
			_, _ = io.WriteString(conn, request) // it fails if the refusal comes first
			conns = append(conns, conn)
		}
		want(t, answer(t, conns[len(conns)-1]), 429, "large")
		want(t, putSchema(d, "small", "{}"), 201, "")
		for _, conn := range conns {
			conn.Close()
		}
		await.Equal(t, 201, func() int { return putSchema(d, "large", padded(`{"title": "*"}`, 3*mib)).Status })
	})
	t.Run("gzip", func(t *testing.T) {
		d, body := capped(t, "ics"), bomb(" ", 4)
		flood(t, 500, 400, func() daemontest.Reply { return d.WithHeader("Content-Encoding", "gzip").Put(infoType+"t", body) })
	})
	t.Run("many values", func(t *testing.T) {
		d, body := capped(t, "ics"), `{"info_job_data_schema": {"default": [`+list(`{"":0}`, 4*mib/7-10)+`]}}`
		flood(t, 6, 400, func() daemontest.Reply { return d.Put(infoType+"t", body) })
	})
	t.Run("YAML", func(t *testing.T) {
		d, body := capped(t, "clamp-runtime", ownKafka(t)), "note: ["+list("{a: 1,  b: 22,  ccc: 333}"+strings.Repeat(" ", 50), 4*mib/76-1)+"]"
		flood(t, 6, 400, func() daemontest.Reply { return d.Post(commission, body) })
	})
	t.Run("zipped batches", func(t *testing.T) {
		d, body := capped(t, "message-router", ownKafka(t)), bomb("x", 16)
		flood(t, 100, 400, func() daemontest.Reply {
			return d.WithHeader("Content-Type", "application/cambria-zip").Post("/events/t", body)
		})
	})
}

func TestLimitsOfFilesAndAnswers(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	ric := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		size := map[string]int{"edge": 64 * mib, "past": 64*mib + 1}[strings.Split(r.URL.Path, "/")[1]]
		_, _ = io.WriteString(w, "[]"+strings.Repeat(" ", size-2))
	})
	agent := func(t *testing.T, config string) *harness.Daemon {
		return capped(t, "policy-agent", env{"CONFIG_FILE": harness.WriteFile(t, "config.json", config)})
	}
	const oneRIC = `{"config": {"ric": [{"name": "r", "baseUrl": "%s", "customAdapterClass": "StdA1ClientVersion2"}]}}`
	t.Run("an answer at the limit", func(t *testing.T) { agent(t, fmt.Sprintf(oneRIC, ric+"/edge")).Await("/rics", 200, `"AVAILABLE"`) })
	t.Run("an answer past it", func(t *testing.T) {
		agent(t, fmt.Sprintf(oneRIC, ric+"/past")).Await("/a1-policy/v2/rics", 200, `"UNAVAILABLE"`, "64 MiB")
	})
	const routes = "newrt|start\n#*\nrte|1000|a:4560\nnewrt|end\n"
	runCapped(t, memoryCap, "rmr", "routes", harness.WriteFile(t, "edge.rt", padded(routes, 64*mib))).Want(0)
	runCapped(t, memoryCap, "rmr", "routes", harness.WriteFile(t, "past.rt", padded(routes, 64*mib+1))).Want(1, "64 MiB")
	runCapped(t, memoryCap, "rmr", "routes", "/dev/zero").Want(1, "64 MiB")
}
