package api

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// statusPeerFailed is the original's own status for a peer that failed or did not answer.
const statusPeerFailed = 419

// A problem is the body of an error in the STD dialects, the callout server and the dispatcher.
type problem struct {
	Title string `json:"title" example:"The policy type does not exist."`
	// A number. For a forced code whose title is "Unknown", STD 1.1.3 and the callout server give a string.
	Status   any    `json:"status" swaggertype:"integer" example:"404"`
	Detail   string `json:"detail,omitempty"`
	Instance string `json:"instance,omitempty"`

	cause error
} // @name Problem

func (p *problem) Error() string { return p.cause.Error() }

// reply makes the problem a handler's error.
func (p problem) reply(status int, cause error) error {
	p.cause = cause
	return &httpapi.Error{Status: status, Detail: p.Title, Cause: &p}
}

// A wording is how a dialect reports one kind of refusal.
type wording struct {
	kind          error
	status        int
	title, detail string
}

// reword turns a refusal into the problem that its kind has, and passes on any other error or nil.
func reword(err error, instance string, wordings ...wording) error {
	for _, w := range wordings {
		if errors.Is(err, w.kind) {
			return problem{Title: w.title, Status: w.status, Detail: w.detail, Instance: instance}.reply(w.status, err)
		}
	}
	return err
}

// generic are the problems that a forced code gives.
var generic = map[int]problem{
	http.StatusBadRequest:          {Title: "Bad request", Detail: "Object in payload not properly formulated or not related to the method"},
	http.StatusNotFound:            {Title: "Not found", Detail: "No resource found at the URI"},
	http.StatusMethodNotAllowed:    {Title: "Method not allowed", Detail: "Method not allowed for the URI"},
	http.StatusConflict:            {Title: "Conflict", Detail: "Request could not be processed in the current state of the resource"},
	http.StatusTooManyRequests:     {Title: "Too many requests", Detail: "Too many requests have been sent in a given amount of time"},
	http.StatusServiceUnavailable:  {Title: "Service unavailable", Detail: "The provider is currently unable to handle the request due to a temporary overload"},
	http.StatusInsufficientStorage: {Title: "Insufficient storage", Detail: "The method could not be performed on the resource because the provider is unable to store the representation needed to successfully complete the request"},
}

func genericProblem(status int) problem {
	p, known := generic[status]
	if !known {
		p = problem{Title: "Unknown", Detail: "Not implemented response code"}
	}
	p.Status = status
	return p
}

// unknownProblem is the form that has its status as a string.
func unknownProblem(status int) problem {
	p := genericProblem(0)
	p.Status = strconv.Itoa(status)
	return p
}

func writeProblem(c *gin.Context, e *httpapi.Error) {
	p, ok := errors.AsType[*problem](e)
	if !ok {
		httpapi.Problem(c, e)
		return
	}
	body, _ := jsondoc.Encode(p) // strings and a number always encode
	c.Data(e.Status, "application/problem+json", body)
}

func writeNothing(c *gin.Context, e *httpapi.Error) { c.AbortWithStatus(e.Status) }

const (
	detailHeader = "X-Error-Detail"
	maxDetail    = 500 // characters
)

// explain puts the cause of a refusal in a header, since most bodies are fixed or empty.
func explain(c *gin.Context, e *httpapi.Error) {
	detail := e.Detail
	if p, ok := errors.AsType[*problem](e); ok {
		detail = p.Error()
	}
	quoted := strconv.QuoteToASCII(fmt.Sprintf("%.*s", maxDetail, detail))
	c.Header(detailHeader, strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`))
}
