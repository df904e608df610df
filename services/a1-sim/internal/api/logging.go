package api

import (
	"maps"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/requestid"
)

const maxLogged = 64 << 10 // bytes of a body

// setLogging godoc
//
//	@summary	Log the headers and bodies of requests and answers, or stop
//	@tags		STD_2.0.0,STD_1.1.3,OSC_2.1.0,callout,dispatcher
//	@produce	plain
//	@param		state	path		string	true	"the new state"	Enums(on, off)
//	@success	200		{string}	string	"Payload and header logging set to: on"
//	@failure	400		{string}	string
//	@router		/payload_logging/{state} [post]
//	@router		/payload_logging/{state} [put]
func (s *server) setLogging(c call) error {
	state := c.Param("state")
	if state != "on" && state != "off" {
		return httpapi.Errorf(http.StatusBadRequest, "Unknown state: %s - use 'on' or 'off'", state)
	}
	s.logging.Store(state == "on")
	return c.text(http.StatusOK, "Payload and header logging set to: "+state)
}

// A recorder keeps the start of an answer's body for the log.
type recorder struct {
	gin.ResponseWriter
	body []byte
}

func (r *recorder) Write(p []byte) (int, error) {
	r.body = append(r.body, p[:min(len(p), maxLogged-len(r.body))]...)
	return r.ResponseWriter.Write(p)
}

func (s *server) logRequest(c call) {
	if !s.logging.Load() {
		return
	}
	query := maps.Clone(c.query)
	if query.Has(destinationParameter) {
		query.Set(destinationParameter, httpcall.Redact(query.Get(destinationParameter)))
	}
	s.logFor(c.Context, c.Request.Header, c.body[:min(len(c.body), maxLogged)]).
		WithFields(logrus.Fields{"from": c.Request.RemoteAddr, "query": query}).Info("received")
	c.Writer = &recorder{ResponseWriter: c.Writer}
}

func (s *server) logAnswer(c *gin.Context) {
	if r, recorded := c.Writer.(*recorder); recorded {
		s.logFor(c, r.Header(), r.body).WithField("status", r.Status()).Info("answered")
	}
}

func (s *server) logFor(c *gin.Context, header http.Header, body []byte) *logrus.Entry {
	shown := make(map[string]string, len(header))
	for name, values := range header {
		shown[name] = strings.Join(values, ", ")
		for _, secret := range []string{"auth", "cookie", "token", "key", "secret", "password"} {
			if strings.Contains(strings.ToLower(name), secret) {
				shown[name] = "xxxxx"
			}
		}
	}
	return s.Log.WithFields(logrus.Fields{
		"method": c.Request.Method, "path": c.Request.URL.Path, "request_id": requestid.From(c.Request.Context()),
		"headers": shown, "body": string(body),
	})
}
