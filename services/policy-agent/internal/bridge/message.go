package bridge

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/requestid"
)

const ourTarget = "policy-agent"

// identifiers are what a response repeats from its request.
type identifiers struct {
	RequestID     jsondoc.ID `json:"requestId"`
	CorrelationID jsondoc.ID `json:"correlationId"`
	OriginatorID  jsondoc.ID `json:"originatorId"`
	Timestamp     jsondoc.ID `json:"timestamp"`
}

type request struct {
	identifiers
	Target    string          `json:"target"`
	Operation string          `json:"operation"`
	URL       string          `json:"url"`
	Payload   json.RawMessage `json:"payload"`
}

type response struct {
	identifiers
	Type    string `json:"type"`
	Message string `json:"message"`
	Status  string `json:"status"`
}

// answer reports false for a request that is addressed to someone else.
func (b *Bridge) answer(ctx context.Context, record []byte) (_ response, forUs bool) {
	var r request
	err := jsondoc.Decode(record, &r)
	if r.Target != ourTarget && (err == nil || r.Target != "") {
		return response{}, false
	}
	var call *http.Request
	if err == nil {
		call, err = r.asHTTP(ctx)
	}
	if err != nil {
		return r.respond(http.StatusBadRequest, "The request cannot be read: "+err.Error()), true
	}
	w := recorder{header: http.Header{}, status: http.StatusOK}
	b.api.ServeHTTP(&w, call)
	return r.respond(w.status, w.String()), true
}

func (r request) asHTTP(ctx context.Context) (*http.Request, error) {
	if !slices.Contains([]string{http.MethodGet, http.MethodPut, http.MethodPost, http.MethodDelete}, r.Operation) {
		return nil, jsondoc.Errorf("/operation", "got %q, want GET, PUT, POST or DELETE", r.Operation)
	}
	if target, err := url.Parse(r.URL); err != nil || target.Host != "" || !strings.HasPrefix(r.URL, "/") {
		return nil, jsondoc.Errorf("/url", "got %q, want a path of the agent's API, such as /policy_types", r.URL)
	}
	body := []byte(r.Payload)
	var quoted string
	if json.Unmarshal(body, &quoted) == nil { // some clients send the payload as a string
		body = []byte(quoted)
	}
	call, err := http.NewRequestWithContext(ctx, r.Operation, r.URL, bytes.NewReader(body))
	if err == nil {
		call.Header.Set(requestid.Header, string(r.RequestID))
	}
	return call, err
}

// respond writes the status as the original's framework names it: "404 NOT_FOUND".
func (r request) respond(status int, message string) response {
	name := strings.ToUpper(strings.ReplaceAll(http.StatusText(status), " ", "_"))
	return response{identifiers: r.identifiers, Type: "response", Message: message, Status: fmt.Sprint(status, " ", name)}
}

// recorder is the ResponseWriter of a call that has no connection.
type recorder struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *recorder) Header() http.Header    { return r.header }
func (r *recorder) WriteHeader(status int) { r.status = status }
