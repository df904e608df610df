package routes

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Daemon is one that the gateway serves. Its URL has no final slash.
type Daemon struct {
	Name string
	URL  *url.URL
}

// Daemons are the value of DAEMON_URLS.
type Daemons []Daemon

var namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

// ParseDaemons reads "name=url" pairs with commas or white space between them. Its errors quote no URL.
func ParseDaemons(text string) (Daemons, error) {
	var l Daemons
	for i, pair := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		name, address, _ := strings.Cut(pair, "=")
		if !namePattern.MatchString(name) || address == "" {
			return nil, fmt.Errorf("entry %d: want NAME=URL, with a name of letters, digits, dots and dashes", i+1)
		}
		if _, repeated := l.Find(name); repeated {
			return nil, fmt.Errorf("%s is listed twice", name)
		}
		u, err := parseServerURL(address)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		l = append(l, Daemon{name, u})
	}
	return l, nil
}

// parseServerURL reads the address of a server behind the gateway.
func parseServerURL(text string) (*url.URL, error) {
	u, err := url.Parse(strings.TrimRight(text, "/"))
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("not a URL: %w", quoting.Err) // without the text, which may hold a password
	}
	switch {
	case err != nil:
		return nil, err
	case u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return nil, errors.New("want an absolute http or https URL")
	case u.User != nil:
		return nil, errors.New("the URL has a user, but the gateway passes on only its caller's credentials")
	case strings.ContainsAny(text, "?#"):
		return nil, errors.New("want a URL without a query or a fragment")
	}
	return u, nil
}

// Find returns the daemon of that name.
func (l Daemons) Find(name string) (Daemon, bool) {
	return l.first(func(d Daemon) bool { return d.Name == name })
}

// At returns the daemon on the server that a URL names.
func (l Daemons) At(u *url.URL) (Daemon, bool) {
	return l.first(func(d Daemon) bool { return SameServer(d.URL, u) })
}

func (l Daemons) first(match func(Daemon) bool) (Daemon, bool) {
	if i := slices.IndexFunc(l, match); i >= 0 {
		return l[i], true
	}
	return Daemon{}, false
}

// SameServer reports whether two URLs have one host and port.
func SameServer(a, b *url.URL) bool { return server(a) == server(b) }

func server(u *url.URL) string {
	host := strings.ToLower(u.Hostname())
	if host == "localhost" {
		host = "127.0.0.1"
	}
	switch {
	case u.Port() != "":
		return host + " " + u.Port()
	case u.Scheme == "https":
		return host + " 443"
	default:
		return host + " 80"
	}
}
