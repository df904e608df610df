package httpcall

import (
	"crypto/tls"
	"net/http"
)

// SetTLS gives the client its own trusted certificates, or one to present. Call it before the first call.
func (c *Client) SetTLS(config *tls.Config) {
	c.http.Transport.(*http.Transport).TLSClientConfig = config
}
