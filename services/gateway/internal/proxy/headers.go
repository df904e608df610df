package proxy

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"

	"github.com/ricstack/ricstack/pkg/requestid"
	"github.com/ricstack/ricstack/services/gateway/internal/fleet"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
)

const (
	via = "ricstack-gateway"
	// inert keeps an answer from acting as a page of the gateway's origin, which is the console's.
	inert = "sandbox; default-src 'none'"
)

// A passage is one request on its way through.
type passage struct {
	*Proxy
	in   *http.Request
	path string
	to   routes.Destination
}

func (p passage) request(r *httputil.ProxyRequest) {
	out := r.Out
	out.Host = ""
	// The query too is as it was sent: ReverseProxy has dropped the parameters that Go cannot parse.
	out.URL = &url.URL{Scheme: p.to.Server.Scheme, Host: p.to.Server.Host, RawQuery: p.in.URL.RawQuery, RawPath: escapeStrays(p.to.Path)}
	out.URL.Path, _ = url.PathUnescape(out.URL.RawPath) // every escape in it is whole

	// The gateway has judged the origin, and to the daemon its own page would look like another
	// site's. It also answers Expect itself, by reading the body.
	for name := range out.Header {
		if name == "Origin" || name == "Expect" || strings.HasPrefix(name, "Sec-Fetch-") || strings.HasPrefix(name, "X-Forwarded-") {
			delete(out.Header, name)
		}
	}
	if p.TrustForwarded {
		out.Header["X-Forwarded-For"] = p.in.Header["X-Forwarded-For"]
	}
	r.SetXForwarded()
	front := p.front()
	out.Header.Set("X-Forwarded-Proto", front.Scheme)
	out.Header.Set("X-Forwarded-Host", front.Host)
	if removed, _ := p.to.Exchange(p.path); front.Path+removed != "" {
		out.Header.Set("X-Forwarded-Prefix", front.Path+removed)
	}
	out.Header.Add("Via", fmt.Sprintf("%d.%d %s", p.in.ProtoMajor, p.in.ProtoMinor, via))
	out.Header.Set(requestid.Header, requestid.From(p.in.Context()))
}

// front returns the gateway's address as the caller knows it. Its Path is escaped.
func (p passage) front() url.URL {
	front := url.URL{Scheme: "http", Host: p.in.Host}
	if p.in.TLS != nil {
		front.Scheme = "https"
	}
	if p.TrustForwarded {
		first := func(name string) string {
			value, _, _ := strings.Cut(p.in.Header.Get(name), ",")
			return strings.TrimSpace(value)
		}
		front.Scheme, front.Host = cmp.Or(first("X-Forwarded-Proto"), front.Scheme), cmp.Or(first("X-Forwarded-Host"), front.Host)
		front.Path = strings.TrimSuffix(first("X-Forwarded-Prefix"), "/")
	}
	return front
}

func (p passage) answer(r *http.Response) error {
	// The gateway's server has set these two.
	r.Header.Del(requestid.Header)
	r.Header.Del("X-Content-Type-Options")
	r.Header.Set("Content-Security-Policy", inert)
	for _, name := range []string{"Location", "Content-Location"} {
		if location := r.Header.Get(name); location != "" {
			r.Header.Set(name, p.relocate(location))
		}
	}
	return nil
}

// relocate turns an address on the daemon into one on the gateway. One that is relative, is on
// another server, or has no route, stays.
func (p passage) relocate(location string) string {
	u, err := url.Parse(location)
	if err != nil {
		return location
	}
	front, start := p.front(), ""
	switch {
	case u.Host != "" && fleet.SameServer(u, p.to.Server):
		if front.Host != "" { // HTTP/1.0 need not name one
			start = front.Scheme + "://" + front.Host
		}
	case u.Host != "" || !strings.HasPrefix(u.Path, "/"):
		return location
	}
	path, found := p.Routes.Reverse(p.path, p.to, cmp.Or(pathAsSent(u), "/"))
	if !found {
		return location
	}
	return start + front.Path + path + (&url.URL{RawQuery: u.RawQuery, Fragment: u.Fragment, RawFragment: u.RawFragment}).String()
}

// pathAsSent is [url.URL.EscapedPath], which would lose a %2F in a path that also has a character,
// such as | or ä, that should have been escaped and was not.
func pathAsSent(u *url.URL) string {
	if u.RawPath == "" {
		return u.EscapedPath()
	}
	return escapeStrays(u.RawPath)
}

// escapeStrays escapes the bytes that may not stand in a path, and leaves the escapes that are there.
func escapeStrays(path string) string {
	var out strings.Builder
	for i, c := range []byte(path) {
		stray := c <= ' ' || c > '~' || strings.IndexByte("\"#<>?\\^`{|}", c) >= 0
		if c == '%' {
			_, err := url.PathUnescape(path[i:min(i+3, len(path))])
			stray = err != nil
		}
		if stray {
			fmt.Fprintf(&out, "%%%02X", c)
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}
