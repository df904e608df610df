package httpapi

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/requestid"
)

// maxAudited bounds what a caller can put into a line.
const maxAudited = 2000

// audit records a write, whether or not it was carried out. Bodies stay out, since they may hold secrets.
func (s *Server) audit(c *gin.Context, state *requestState) {
	fields := logrus.Fields{
		"audit": true, "method": c.Request.Method, "path": s.target(c.Request), "status": c.Writer.Status(),
		"from": cmp.Or(s.source, c.Request.RemoteAddr), "request_id": requestid.From(c.Request.Context()),
	}
	if state.caller.Name != "" {
		fields["user"] = state.caller.Name
	}
	s.opts.Audit.WithFields(fields).Info("write")
}

// target has the query too, which is where older APIs name the object. It is unescaped, so that the
// password of a URL in it is found.
func (s *Server) target(r *http.Request) string {
	text := r.URL.EscapedPath()
	if query, err := url.QueryUnescape(r.URL.RawQuery); query != "" && err == nil {
		text = s.opts.Redact.String(text + "?" + query)
	}
	return strings.ToValidUTF8(text[:min(len(text), maxAudited)], "?")
}
