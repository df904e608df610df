package httpapi

import (
	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// The functions here return an error so that a handler can end with "return httpapi.Write...".

// WriteJSON replies with v as JSON.
func WriteJSON(c *gin.Context, status int, v any) error {
	body, err := jsondoc.Encode(v)
	if err != nil {
		return err
	}
	return WriteRawJSON(c, status, body)
}

// WriteList replies with a JSON array, which is [] and never null when there are no items.
func WriteList[T any](c *gin.Context, status int, items []T) error {
	if items == nil {
		items = []T{}
	}
	return WriteJSON(c, status, items)
}

// WriteRawJSON replies with JSON exactly as it is given.
func WriteRawJSON(c *gin.Context, status int, body []byte) error {
	c.Data(status, "application/json", body)
	return nil
}

// WriteText replies with plain text.
func WriteText(c *gin.Context, status int, text string) error {
	c.Data(status, "text/plain; charset=utf-8", []byte(text))
	return nil
}

// WriteEmpty replies without a body.
func WriteEmpty(c *gin.Context, status int) error {
	c.Status(status)
	return nil
}

// Absolute returns the URL at which the client reaches an escaped path of this server, for a
// Location header.
func Absolute(c *gin.Context, path string) string {
	switch {
	case c.Request.Host == "": // the request did not come over HTTP
		return path
	case c.Request.TLS != nil:
		return "https://" + c.Request.Host + path
	}
	return "http://" + c.Request.Host + path
}
