// Package plan holds the rules of the HTTP participant: which requests an element's properties stand
// for. Start with [Read].
//
// An element has a base URL, headers, and configuration entities, each of which is a sequence of requests.
// All are read before the first is made, so a malformed element makes none. They are made once, in order,
// on the element's way from UNINITIALISED to PASSIVE. No other change of state makes a request.
package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/textproto"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A Request is one that an element makes.
type Request struct {
	Name, Path        string // as they were written, for errors
	Method, URL, Body string
	Header            textproto.MIMEHeader
	Expected          int // the status, or 0 for any 2xx
}

// Read returns the requests in an element's properties, in the order in which they were written.
func Read(text json.RawMessage) (requests []Request, err error) {
	properties, err := yamldoc.Parse(text)
	if err != nil {
		return nil, err
	}
	base := properties.Get("baseUrl").Scalar()
	if u, err := url.Parse(base); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return nil, errors.New("baseUrl: want an absolute http or https URL") // err would quote a password
	}
	if strings.ContainsAny(base, "?#") {
		return nil, errors.New("baseUrl: it cannot have a query; use queryParams")
	}
	header := textproto.MIMEHeader{}
	err = eachValue(properties, "httpHeaders", func(name, value string) error {
		header.Add(name, value)
		if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value) {
			return errors.New("HTTP does not allow this name or value")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	// The participant's guide has a map, and misspells its name. Real templates have a list.
	given := properties.Get("configurationEntities")
	if given == nil {
		given = properties.Get("configurationEntitiies")
	}
	if !given.Is(yamldoc.List) && !given.Is(yamldoc.Map) {
		return nil, errors.New("configurationEntities: want a list or a mapping")
	}
	entities := slices.Clone(given.Entries())
	for i, item := range given.Elements() {
		entities = append(entities, yamldoc.Member{Key: strconv.Itoa(i + 1), Value: item})
	}
	for _, m := range entities {
		entity := nameOf(m.Value, m.Key, "configurationEntityId", "ID")
		sequence := m.Value.Get("restSequence")
		if !sequence.Is(yamldoc.List) {
			return nil, fmt.Errorf("entity %s: restSequence: want a list", entity)
		}
		for i, item := range sequence.Items {
			name := nameOf(item, strconv.Itoa(i+1), "restRequestId")
			r := Request{Header: maps.Clone(header), Name: fmt.Sprintf("entity %s, request %s", entity, name)}
			if err := r.fill(base, item); err != nil {
				return nil, fmt.Errorf("%s: %w", r.Name, err)
			}
			requests = append(requests, r)
		}
	}
	return requests, nil
}

// nameOf returns the name in the first of the keys that holds an identifier, or else the fallback.
func nameOf(n *yamldoc.Node, fallback string, keys ...string) string {
	for _, key := range keys {
		if name := n.Get(key, "name").Scalar(); name != "" {
			return name
		}
		if text := n.Get(key).Scalar(); text != "" {
			return text
		}
	}
	return fallback
}

// eachValue visits a mapping of scalars, or of lists of them.
func eachValue(parent *yamldoc.Node, key string, visit func(name, value string) error) error {
	n := parent.Get(key)
	if !n.Is(yamldoc.Map) && !n.Is(yamldoc.Null) {
		return fmt.Errorf("%s: want a mapping", key)
	}
	for _, m := range n.Entries() {
		values := m.Value.Elements()
		if !m.Value.Is(yamldoc.List) {
			values = append(values, m.Value)
		}
		for _, v := range values {
			err := errors.New("want text or a number")
			if !v.Is(yamldoc.Map) && !v.Is(yamldoc.List) {
				err = visit(m.Key, v.Text)
			}
			if err != nil {
				return fmt.Errorf("%s: %s: %w", key, m.Key, err)
			}
		}
	}
	return nil
}

var methods = []string{"GET", "PUT", "POST", "DELETE", "PATCH", "HEAD", "OPTIONS"}

func (r *Request) fill(base string, n *yamldoc.Node) (err error) {
	r.Method = strings.ToUpper(n.Get("httpMethod").Scalar())
	if !slices.Contains(methods, r.Method) {
		return fmt.Errorf("httpMethod: want one of %s, and it is %q", strings.Join(methods, ", "), r.Method)
	}
	if expected := n.Get("expectedResponse"); !expected.Is(yamldoc.Null) {
		if r.Expected, err = strconv.Atoi(expected.Text); err != nil || r.Expected < 100 || r.Expected > 599 {
			return fmt.Errorf("expectedResponse: want a status from 100 to 599, and it is %s", expected.JSON())
		}
	}
	if r.URL, err = target(base, n); err != nil {
		return err
	}
	r.Path, _, _ = strings.Cut(n.Get("path").Scalar(), "?")

	body := n.Get("body")
	if body.Get("get_input") != nil {
		return errors.New("body: its input has no value")
	}
	r.Body = body.Scalar()
	if body.Is(yamldoc.Map) || body.Is(yamldoc.List) {
		r.Body = string(body.JSON())
	}
	if r.Body != "" && r.Header.Get("Content-Type") == "" {
		r.Header.Set("Content-Type", "text/plain; charset=utf-8")
		if json.Valid([]byte(r.Body)) {
			r.Header.Set("Content-Type", "application/json")
		}
	}
	return nil
}

// special matches a parameter, an escape, or a character that a URL cannot hold as it is.
var special = regexp.MustCompile(`\{[\w.-]+\}|%[0-9a-fA-F]{2}|[^\w.~!$&'()*+,;=:@/?-]`)

// pathSegment also escapes "." and "..", with which a parameter would lead to another path.
func pathSegment(value string) string {
	if strings.Trim(value, ".") == "" && len(value) <= 2 {
		return strings.ReplaceAll(value, ".", "%2E")
	}
	return url.PathEscape(value)
}

func target(base string, n *yamldoc.Node) (string, error) {
	if n.Get("path").Is(yamldoc.Map) || n.Get("path").Is(yamldoc.List) {
		return "", errors.New("path: want text")
	}
	params := map[string]string{}
	failure := eachValue(n, "pathParams", func(name, value string) error {
		params[name] = value
		return nil
	})
	expand := func(text string, escape func(string) string) string {
		return special.ReplaceAllStringFunc(text, func(match string) string {
			switch {
			case len(match) > 1 && match[0] == '%':
				return match
			case len(match) == 1 || match[0] != '{':
				return url.PathEscape(match)
			}
			value, given := params[match[1:len(match)-1]]
			if !given && failure == nil {
				failure = fmt.Errorf("path: pathParams has no value for %s", match)
			}
			return escape(value)
		})
	}
	path, written, _ := strings.Cut(n.Get("path").Scalar(), "?")
	address := strings.TrimRight(base, "/") + "/" + expand(strings.TrimLeft(path, "/"), pathSegment)
	var query []string
	if written != "" {
		query = append(query, expand(written, url.QueryEscape))
	}
	if failure != nil {
		return "", failure
	}
	err := eachValue(n, "queryParams", func(name, value string) error {
		query = append(query, url.QueryEscape(name)+"="+url.QueryEscape(value))
		return nil
	})
	if len(query) > 0 {
		address += "?" + strings.Join(query, "&")
	}
	return address, err
}
