package httpapi

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const internalDetail = "internal error; the log has the cause under this request's ID"

// An Error is a failure that is bound for the client.
type Error struct {
	Status int
	Detail string // shown to the client
	Cause  error  // only logged; may be nil

	challenges []string // for WWW-Authenticate
}

// Errorf returns an error with the given status and detail.
func Errorf(status int, format string, args ...any) *Error {
	return &Error{Status: status, Detail: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Detail + ": " + e.Cause.Error()
	}
	return e.Detail
}

func (e *Error) Unwrap() error { return e.Cause }

// A Style is how one API reports errors.
type Style struct {
	// Write sends the reply; see [Text], and [Problem], which is the default.
	Write func(*gin.Context, *Error)
	// Status, if set, gives the HTTP status of an error from the service's rules, whose text the
	// client then sees. It returns 0 for an error it does not know, which becomes a bare 500.
	Status func(error) int
}

func (s Style) reply(err error) *Error {
	if reply, ok := errors.AsType[*Error](err); ok {
		return reply
	}
	if s.Status != nil {
		if status := s.Status(err); status != 0 {
			return &Error{Status: status, Detail: err.Error()}
		}
	}
	return &Error{Status: http.StatusInternalServerError, Detail: internalDetail}
}

// Text writes an error as plain text.
func Text(c *gin.Context, e *Error) { _ = WriteText(c, e.Status, e.Detail) }

// ProblemDetails is the body of an RFC 9457 error.
type ProblemDetails struct {
	Title  string `json:"title" example:"Bad Request"`
	Status int    `json:"status" example:"400"`
	Detail string `json:"detail" example:"/threshold: got string, want integer"`
} // @name Problem

// Problem writes an error as application/problem+json.
func Problem(c *gin.Context, e *Error) {
	body, _ := jsondoc.Encode(ProblemDetails{http.StatusText(e.Status), e.Status, e.Detail}) // strings and a number always encode
	c.Data(e.Status, "application/problem+json", body)
}
