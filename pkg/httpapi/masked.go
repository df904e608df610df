package httpapi

import (
	"bytes"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/auth"
)

// masking hides secrets from a caller who may only read. What writers have stored may hold passwords, as
// a callback's URL or a TOSCA template does, and with those a reader could write. Writers see it all, since
// they read things in order to put them back.
func masking(h Handler) Handler {
	return func(c *gin.Context) error {
		if Caller(c).Role != auth.Read {
			return h(c)
		}
		held := &heldWriter{ResponseWriter: c.Writer}
		c.Writer = held
		defer func() { c.Writer = held.ResponseWriter }()
		if err := h(c); err != nil || held.body.Len() == 0 {
			return err
		}
		held.Header().Del("Content-Length")
		_, err := held.ResponseWriter.WriteString(stateOf(c).server.opts.Redact.Document(held.body.String()))
		return err
	}
}

// heldWriter keeps back a JSON or YAML body, and lets any other pass.
type heldWriter struct {
	gin.ResponseWriter
	body bytes.Buffer
}

func (w *heldWriter) Write(p []byte) (int, error) {
	if kind := w.Header().Get("Content-Type"); strings.Contains(kind, "json") || strings.Contains(kind, "yaml") {
		return w.body.Write(p)
	}
	return w.ResponseWriter.Write(p)
}

func (w *heldWriter) WriteString(s string) (int, error) { return w.Write([]byte(s)) }
