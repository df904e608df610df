package allow

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A List holds patterns for URLs, written with commas or spaces between them:
//
//	https://rapp.example              that server, at the scheme's usual port
//	http://rapp.example:*/callbacks   any port, and only that path and those below it
//	*.example                         any scheme and port, on the hosts below that domain
//	10.0.0.0/8                        any scheme and port, on those addresses; a name is not looked up to be matched
//	*                                 everything
//
// The zero List matches nothing.
type List struct {
	text     string
	patterns []pattern
}

// In a pattern, an empty part matches anything.
type pattern struct {
	scheme, port, path string
	host               string       // a name, or "*" and a suffix
	addrs              netip.Prefix // in place of host
}

var usualPorts = map[string]string{"http": "80", "https": "443", "sftp": "22", "ftpes": "21"}

// Parse reads a list.
func Parse(text string) (List, error) {
	l := List{text: text}
	for i, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		p, err := parsePattern(item)
		if err != nil {
			return List{}, fmt.Errorf("item %d: %w", i+1, err)
		}
		l.patterns = append(l.patterns, p)
	}
	return l, nil
}

// UnmarshalText is [Parse], for a setting.
func (l *List) UnmarshalText(text []byte) (err error) {
	*l, err = Parse(string(text))
	return err
}

func (l List) String() string { return l.text }

// IsEmpty reports whether there are no patterns.
func (l List) IsEmpty() bool { return len(l.patterns) == 0 }

func parsePattern(text string) (p pattern, _ error) {
	if strings.ContainsAny(text, "@?#") {
		return p, errors.New("a pattern has no user, query or fragment")
	}
	if prefix, err := netip.ParsePrefix(text); err == nil {
		return pattern{addrs: prefix.Masked()}, nil
	}
	if scheme, rest, ok := strings.Cut(text, "://"); ok {
		p.scheme, text = strings.ToLower(scheme), rest
		if usualPorts[p.scheme] == "" {
			return p, fmt.Errorf("the scheme %q is not http, https, sftp or ftpes", scheme)
		}
	}
	host, path, _ := strings.Cut(text, "/")
	path, err := url.PathUnescape(strings.Trim(path, "/"))
	if err != nil || strings.Contains(path, "*") {
		return p, errors.New(`a path covers all that is below it, and needs no "*"; a "%" is written %25`)
	}
	if path != "" {
		p.path = "/" + path
	}
	p.port = usualPorts[p.scheme]
	if _, err := netip.ParseAddr(host); err != nil && !strings.HasSuffix(host, "]") && strings.Contains(host, ":") {
		colon := strings.LastIndex(host, ":")
		number, err := strconv.ParseUint(host[colon+1:], 10, 16)
		p.port = strconv.FormatUint(number, 10)
		if host[colon+1:] == "*" {
			p.port = ""
		} else if err != nil {
			return p, fmt.Errorf("the port %q is neither a number nor *", host[colon+1:])
		}
		host = host[:colon]
	}
	if addr, ok := parseAddr(strings.Trim(host, "[]")); ok {
		p.addrs = netip.PrefixFrom(addr, addr.BitLen())
		return p, nil
	}
	p.host = canonical(host)
	if name := strings.TrimPrefix(p.host, "*."); host != "*" && (name == "" || strings.ContainsAny(name, "*[]:")) {
		return p, fmt.Errorf("the host %q is not a name, an address, *.domain or *", host)
	}
	return p, nil
}

func canonical(host string) string { return strings.TrimSuffix(strings.ToLower(host), ".") }

func parseAddr(host string) (netip.Addr, bool) {
	addr, err := netip.ParseAddr(host)
	return addr.WithZone("").Unmap(), err == nil
}

// Matches reports whether any pattern covers the URL.
func (l List) Matches(u *url.URL) bool {
	return slices.ContainsFunc(l.patterns, func(p pattern) bool {
		coversScheme := p.scheme == "" || p.scheme == u.Scheme
		coversPort := p.port == "" || p.port == cmp.Or(u.Port(), usualPorts[u.Scheme])
		return coversScheme && coversPort && p.coversHost(u.Hostname()) && p.coversPath(u.Path)
	})
}

func (p pattern) coversHost(host string) bool {
	addr, isAddr := parseAddr(host)
	if p.addrs.IsValid() {
		return isAddr && p.addrs.Contains(addr)
	}
	if suffix, wild := strings.CutPrefix(p.host, "*"); wild {
		return suffix == "" || !isAddr && strings.HasSuffix(canonical(host), suffix)
	}
	return canonical(host) == p.host
}

// coversPath refuses whatever some server would read as a step upwards: "..", "..;x", "..\", and those
// after a second round of unescaping.
func (p pattern) coversPath(path string) bool {
	if p.path == "" {
		return true
	}
	rest, below := strings.CutPrefix(path+"/", p.path+"/")
	return below && !strings.Contains(rest, "..") && !strings.Contains(strings.ToLower(rest), "%2e")
}
