package api

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/ves"
	"github.com/ricstack/ricstack/services/ves-collector/internal/collector"
)

var refusals = []struct {
	kind   error
	status int
	reason string
}{
	{collector.ErrNoTopic, http.StatusBadRequest, "no_topic"},
	{collector.ErrInvalid, http.StatusBadRequest, "invalid"},
	{collector.ErrMixedBatch, http.StatusBadRequest, "invalid"},
	{collector.ErrNoNamespace, http.StatusBadRequest, "invalid"},
	{kafka.ErrTooLarge, http.StatusRequestEntityTooLarge, "too_large"},
}

// classify returns the reply to a request that failed, and the reason under which it is counted.
func classify(err error) (*httpapi.Error, string) {
	reply, decided := errors.AsType[*httpapi.Error](err)
	if !decided {
		reply = &httpapi.Error{Status: http.StatusServiceUnavailable, Detail: "Kafka did not take the events; the log has the cause", Cause: err}
	}
	for _, r := range refusals {
		if errors.Is(err, r.kind) {
			return &httpapi.Error{Status: r.status, Detail: err.Error(), Cause: r.kind}, r.reason
		}
	}
	switch reply.Status {
	case http.StatusUnauthorized, http.StatusForbidden:
		return reply, "unauthorized"
	case http.StatusRequestEntityTooLarge:
		return reply, "too_large"
	case http.StatusServiceUnavailable:
		return reply, "unavailable"
	}
	return reply, "invalid"
}

// writeError begins each text as the original does, and goes on to say what was wrong.
func writeError(c *gin.Context, e *httpapi.Error) {
	var refusal ves.Refusal
	exception := &ves.Exception{
		MessageID: "SVC2000", Text: "The following service error occurred: %1. Error code is %2",
		Variables: []string{e.Detail, strconv.Itoa(e.Status)},
	}
	refusal.RequestError.Service = exception
	switch {
	case e.Status == http.StatusUnauthorized, e.Status == http.StatusForbidden:
		refusal.RequestError = ves.RequestError{Policy: &ves.Exception{MessageID: "POL2000", Text: e.Detail}}
	case errors.Is(e, collector.ErrInvalid):
		*exception = ves.Exception{MessageID: "SVC0002", Text: "Bad Parameter (JSON does not conform to schema): " + e.Detail}
	case errors.Is(e, collector.ErrMixedBatch):
		*exception = ves.Exception{MessageID: "SVC0001", Text: "Different value of domain fields in Batch Event: " + e.Detail}
	case errors.Is(e, collector.ErrNoNamespace):
		*exception = ves.Exception{MessageID: "SVC2006", Text: "Mandatory input %1 %2 is missing from request", Variables: []string{"attribute", e.Detail}}
	case e.Status == http.StatusBadRequest && !errors.Is(e, collector.ErrNoTopic):
		*exception = ves.Exception{MessageID: "SVC0002", Text: "Incorrect JSON payload: " + e.Detail}
	}
	_ = httpapi.WriteJSON(c, e.Status, refusal) // strings always encode
}
