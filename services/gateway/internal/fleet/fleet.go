// Package fleet knows the daemons behind the gateway, and asks them on a caller's behalf. Start with [Parse].
package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A Member is one daemon. Its URL has no final slash.
type Member struct {
	Name string
	URL  *url.URL
}

// A List is the value of DAEMON_URLS.
type List []Member

var namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

// Parse reads "name=url" pairs with commas or white space between them. Its errors quote no URL.
func Parse(text string) (l List, _ error) {
	for i, pair := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		name, address, _ := strings.Cut(pair, "=")
		if !namePattern.MatchString(name) || address == "" {
			return nil, fmt.Errorf("entry %d: want NAME=URL, with a name of letters, digits, dots and dashes", i+1)
		}
		if _, repeated := l.Find(name); repeated {
			return nil, fmt.Errorf("%s is listed twice", name)
		}
		u, err := ParseURL(address)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		l = append(l, Member{name, u})
	}
	return l, nil
}

// ParseURL reads the address of a server behind the gateway.
func ParseURL(text string) (*url.URL, error) {
	if err := httpcall.CheckURL(text); err != nil {
		return nil, err
	}
	u, err := url.Parse(strings.TrimRight(text, "/"))
	switch {
	case err != nil:
		return nil, err
	case u.User != nil:
		return nil, errors.New("the URL has a user, but the gateway passes on only its caller's credentials")
	case strings.ContainsAny(text, "?#"):
		return nil, errors.New("want a URL without a query or a fragment")
	}
	return u, nil
}

// Find returns the daemon of that name.
func (l List) Find(name string) (Member, bool) {
	return l.first(func(m Member) bool { return m.Name == name })
}

// At returns the daemon on the server that a URL names.
func (l List) At(u *url.URL) (Member, bool) {
	return l.first(func(m Member) bool { return SameServer(m.URL, u) })
}

func (l List) first(match func(Member) bool) (Member, bool) {
	if i := slices.IndexFunc(l, match); i >= 0 {
		return l[i], true
	}
	return Member{}, false
}

// SameServer reports whether two URLs have one host and port.
func SameServer(a, b *url.URL) bool { return server(a) == server(b) }

func server(u *url.URL) string {
	host, port := strings.ToLower(u.Hostname()), "80"
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if u.Scheme == "https" {
		port = "443"
	}
	return host + " " + cmp.Or(u.Port(), port)
}

// A Caller asks daemons with the credentials of the request that it serves, and with no others.
type Caller struct {
	Daemons List
	// HTTP must have no credentials of its own.
	HTTP          *httpcall.Client
	Authorization string
}

// ErrNotListed means that the gateway has not been told of a daemon.
var ErrNotListed = errors.New("is not in the gateway's DAEMON_URLS")

// Get reads an escaped path of a daemon. A refusal comes with its answer, as from [httpcall.Client.Do].
func (c Caller) Get(ctx context.Context, daemon, path string) (httpcall.Answer, error) {
	m, listed := c.Daemons.Find(daemon)
	if !listed {
		return httpcall.Answer{}, fmt.Errorf("%s %w", daemon, ErrNotListed)
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, m.URL.String()+path, nil)
	if err != nil {
		return httpcall.Answer{}, err
	}
	if c.Authorization != "" {
		req.Header.Set("Authorization", c.Authorization)
	}
	answer, err := c.HTTP.Send(req)
	if quoted, ok := errors.AsType[*url.Error](err); ok {
		err = fmt.Errorf("%s gave no answer: %w", daemon, quoted.Err)
	} else if err != nil {
		err = fmt.Errorf("%s %w", daemon, err)
	}
	return answer, err
}

// Read is [Caller.Get] that stores the answer's JSON in v.
func (c Caller) Read(ctx context.Context, daemon, path string, v any) error {
	answer, err := c.Get(ctx, daemon, path)
	if err != nil {
		return err
	}
	if err := jsondoc.Decode(answer.Body, v); err != nil {
		return fmt.Errorf("%s gave an unusable answer to GET %s: %w", daemon, path, err)
	}
	return nil
}
