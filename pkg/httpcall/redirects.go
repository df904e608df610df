package httpcall

import "net/http"

// WithoutRedirects returns a client like c, on the same connections, to which a 3xx is the answer.
func (c *Client) WithoutRedirects() *Client {
	plain := *c.http
	plain.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{TokenFile: c.TokenFile, http: &plain, timeout: c.timeout, policy: c.policy}
}
