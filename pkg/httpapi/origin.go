package httpapi

import (
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// Origins are those of web pages, as in "https://console.example, http://localhost:5173".
type Origins []string

// UnmarshalText reads a list with commas or spaces.
func (o *Origins) UnmarshalText(text []byte) error {
	*o = nil
	for item := range strings.FieldsSeq(strings.ReplaceAll(strings.ToLower(string(text)), ",", " ")) {
		origin := strings.TrimSuffix(item, "/")
		if u, err := url.Parse(origin); err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host || strings.Contains(origin, "*") {
			return fmt.Errorf("item %d: want scheme://host or scheme://host:port", len(*o)+1)
		}
		*o = append(*o, origin)
	}
	return nil
}

func (o Origins) String() string { return strings.Join(o, ",") }

// CheckOrigin returns a 403 for a request that another site's page has made the user's browser send.
// Writes are checked without it.
func (s *Server) CheckOrigin(r *http.Request) error {
	origin := r.Header.Get("Origin")
	if origin == "" && r.Header.Get("Sec-Fetch-Site") == "" || slices.Contains(s.opts.Origins, origin) {
		return nil
	}
	asWrite := http.Request{Method: http.MethodPost, Host: r.Host, URL: r.URL, Header: r.Header}
	if new(http.CrossOriginProtection).Check(&asWrite) != nil {
		return Errorf(http.StatusForbidden, "a page of another site may not make this request; BROWSER_ORIGINS lists those that may")
	}
	// A site can point its own name at this address, and its pages then pass for ours. They would have
	// neither our certificate nor the user's credentials.
	if origin != "" && r.TLS == nil && s.opts.Guard.IsOpen() && !isUnforgeable(r.Host) {
		return Errorf(http.StatusForbidden, "without TLS or authentication, only pages at localhost or an IP address may make this request; add %.200s to BROWSER_ORIGINS", origin)
	}
	return nil
}

// isUnforgeable reports whether no name server decides where the host is.
func isUnforgeable(hostPort string) bool {
	host := strings.ToLower((&url.URL{Host: hostPort}).Hostname())
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || net.ParseIP(host) != nil
}
