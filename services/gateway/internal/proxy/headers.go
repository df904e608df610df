package proxy

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"

	"github.com/ricstack/ricstack/pkg/requestid"
	"github.com/ricstack/ricstack/services/gateway/internal/routes"
)

const (
	via = "ricstack-gateway"
	// sandboxPolicy keeps an answer from acting as a page of the gateway's origin, which is the console's.
	sandboxPolicy = "sandbox; default-src 'none'"
)

// An exchange is one request on its way through.
type exchange struct {
	*Proxy
	in   *http.Request
	path string
	to   routes.Destination
}

func (e exchange) rewriteRequest(r *httputil.ProxyRequest) {
	out := r.Out
	out.Host = ""
	// The query too is as it was sent: ReverseProxy has dropped the parameters that Go cannot parse.
	out.URL = &url.URL{Scheme: e.to.Server.Scheme, Host: e.to.Server.Host, RawQuery: e.in.URL.RawQuery, RawPath: escapeIllegal(e.to.Path)}
	out.URL.Path, _ = url.PathUnescape(out.URL.RawPath) // every escape in it is whole

	// The gateway has judged the origin, and to the daemon its own page would look like another
	// site's. It also answers Expect itself, by reading the body.
	for name := range out.Header {
		if name == "Origin" || name == "Expect" || strings.HasPrefix(name, "Sec-Fetch-") || strings.HasPrefix(name, "X-Forwarded-") {
			delete(out.Header, name)
		}
	}
	if e.TrustForwarded {
		out.Header["X-Forwarded-For"] = e.in.Header["X-Forwarded-For"]
	}
	r.SetXForwarded()
	public := e.publicURL()
	out.Header.Set("X-Forwarded-Proto", public.Scheme)
	out.Header.Set("X-Forwarded-Host", public.Host)
	if removed, _ := e.to.PrefixChange(e.path); public.Path+removed != "" {
		out.Header.Set("X-Forwarded-Prefix", public.Path+removed)
	}
	out.Header.Add("Via", fmt.Sprintf("%d.%d %s", e.in.ProtoMajor, e.in.ProtoMinor, via))
	out.Header.Set(requestid.Header, requestid.From(e.in.Context()))
}

// publicURL returns the gateway's address as the caller knows it. Its Path is escaped.
func (e exchange) publicURL() url.URL {
	public := url.URL{Scheme: "http", Host: e.in.Host}
	if e.in.TLS != nil {
		public.Scheme = "https"
	}
	if e.TrustForwarded {
		first := func(name string) string {
			value, _, _ := strings.Cut(e.in.Header.Get(name), ",")
			return strings.TrimSpace(value)
		}
		if scheme := first("X-Forwarded-Proto"); scheme != "" {
			public.Scheme = scheme
		}
		if host := first("X-Forwarded-Host"); host != "" {
			public.Host = host
		}
		public.Path = strings.TrimSuffix(first("X-Forwarded-Prefix"), "/")
	}
	return public
}

func (e exchange) rewriteAnswer(r *http.Response) error {
	// The gateway's server has set these two.
	r.Header.Del(requestid.Header)
	r.Header.Del("X-Content-Type-Options")
	r.Header.Set("Content-Security-Policy", sandboxPolicy)
	for _, name := range []string{"Location", "Content-Location"} {
		if location := r.Header.Get(name); location != "" {
			r.Header.Set(name, e.relocate(location))
		}
	}
	return nil
}

// relocate turns an address on the daemon into one on the gateway. One that is relative, is on
// another server, or has no route, stays.
func (e exchange) relocate(location string) string {
	u, err := url.Parse(location)
	if err != nil {
		return location
	}
	public := e.publicURL()
	start := ""
	switch {
	case u.Host != "" && routes.SameServer(u, e.to.Server):
		if public.Host != "" { // HTTP/1.0 need not name one
			start = public.Scheme + "://" + public.Host
		}
	case u.Host != "" || !strings.HasPrefix(u.Path, "/"):
		return location
	}
	path, found := e.Routes.Reverse(e.path, e.to, cmp.Or(pathAsSent(u), "/"))
	if !found {
		return location
	}
	return start + public.Path + path + (&url.URL{RawQuery: u.RawQuery, Fragment: u.Fragment, RawFragment: u.RawFragment}).String()
}

// pathAsSent is [url.URL.EscapedPath], which would lose a %2F in a path that also has a character,
// such as | or ä, that should have been escaped and was not.
func pathAsSent(u *url.URL) string {
	if u.RawPath == "" {
		return u.EscapedPath()
	}
	return escapeIllegal(u.RawPath)
}

// escapeIllegal escapes the bytes that may not stand in a path, and leaves the escapes that are there.
func escapeIllegal(path string) string {
	var out strings.Builder
	for i, c := range []byte(path) {
		illegal := c <= ' ' || c > '~' || strings.IndexByte("\"#<>?\\^`{|}", c) >= 0
		if c == '%' {
			_, err := url.PathUnescape(path[i:min(i+3, len(path))])
			illegal = err != nil
		}
		if illegal {
			fmt.Fprintf(&out, "%%%02X", c)
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}
