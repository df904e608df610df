// Package allow decides where a daemon may connect on a client's word, as for a callback or a file's
// location. It looks up no name and opens no connection. Start with [Rule].
package allow

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
)

// ErrRefused is the kind of every error of a [Rule].
var ErrRefused = errors.New("allow: refused")

// awsMetadata is the one well-known metadata address that is not link-local.
var awsMetadata = netip.MustParseAddr("fd00:ec2::254")

// A Rule says which URLs may be called. The zero Rule allows all but link-local addresses, where a
// cloud's machines are handed their credentials.
type Rule struct {
	Allowed List `env:"ALLOWED_URLS" help:"if set, the only URLs beside PEER_URLS that are called or fetched, as in https://*.example,10.0.0.0/8"`
	Peers   List `env:"PEER_URLS" help:"the other daemons' URLs, which alone get the PEER_ credentials, as in https://*.ricstack.svc:*"`
}

// CheckURL is for a URL before it is called, and for each one that it redirects to.
func (r Rule) CheckURL(u *url.URL) error {
	if !r.Allowed.IsEmpty() && !r.Allowed.Matches(u) && !r.Peers.Matches(u) {
		// The path and the query may hold secrets.
		return fault.New(ErrRefused, "this URL at %.300s is not in ALLOWED_URLS", &url.URL{Scheme: u.Scheme, Host: u.Host})
	}
	if addr, ok := parseAddr(u.Hostname()); ok {
		return r.CheckAddr(addr)
	}
	return nil
}

// CheckAddr is for the address that is about to be dialled, which is what a name really led to.
func (r Rule) CheckAddr(addr netip.Addr) error {
	addr = addr.WithZone("").Unmap()
	names := func(p pattern) bool { return isLinkLocal(p.addrs.Addr()) && p.addrs.Contains(addr) }
	if isLinkLocal(addr) && !slices.ContainsFunc(r.Allowed.patterns, names) && !slices.ContainsFunc(r.Peers.patterns, names) {
		return fault.New(ErrRefused, "%s is a link-local address, and ALLOWED_URLS does not name it", addr)
	}
	return nil
}

func isLinkLocal(addr netip.Addr) bool { return addr.IsLinkLocalUnicast() || addr == awsMetadata }
