package southbound

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

// A client calls one RIC in one dialect. It implements agent.A1.
type client struct {
	link *link
	dialect
}

func (c client) typePath(typeID string) string {
	if c.typeless {
		return c.prefix
	}
	return c.prefix + "/policytypes/" + httpcall.Segment(typeID)
}

func (c client) policyPath(r agent.Ref) string {
	return c.typePath(r.Type) + "/policies/" + httpcall.Segment(r.ID)
}

func (c client) read(ctx context.Context, op operation, path string, v any) error {
	body, err := c.link.call(ctx, op, path, nil)
	if err != nil {
		return err
	}
	if body, err = textfile.ToUTF8(body); err == nil {
		err = jsondoc.Decode(body, v)
	}
	return c.unusable(path, err)
}

func (c client) unusable(path string, err error) error {
	if err == nil {
		return nil
	}
	return c.link.failure(fmt.Errorf("GET %s: %w", path, err))
}

// ids reads a list of ids, which some RICs write as numbers, and the Go mediator as null when empty.
func (c client) ids(ctx context.Context, path string) ([]string, error) {
	var list []jsondoc.ID
	err := c.read(ctx, opGet, path, &list)
	ids := make([]string, len(list))
	for i, id := range list {
		ids[i] = string(id)
	}
	return ids, err
}

func (c client) TypeIDs(ctx context.Context) ([]string, error) {
	if c.typeless {
		return []string{""}, nil
	}
	path := c.prefix + "/policytypes"
	ids, err := c.ids(ctx, path)
	for _, id := range ids {
		if invalid := sqldb.CheckKey(id); invalid != nil && err == nil {
			err = c.unusable(path, fmt.Errorf("the type id %.40q %w", id, invalid))
		}
	}
	return ids, err
}

func (c client) Schema(ctx context.Context, typeID string) ([]byte, error) {
	if c.typeless {
		return []byte("{}"), nil
	}
	var members, schema map[string]json.RawMessage
	if err := c.read(ctx, opGet, c.typePath(typeID), &members); err != nil {
		return nil, err
	}
	for _, key := range schemaKeys {
		if json.Unmarshal(members[key], &schema) == nil && schema != nil {
			schema["title"], _ = jsondoc.Encode(typeID) // a string always encodes
			return jsondoc.Encode(schema)
		}
	}
	// One odd type must not make the whole RIC unavailable. The RIC validates in any case.
	return jsondoc.Encode(map[string]string{"title": typeID})
}

func (c client) PolicyIDs(ctx context.Context, typeID string) ([]string, error) {
	return c.ids(ctx, c.typePath(typeID)+"/policies")
}

func (c client) Get(ctx context.Context, r agent.Ref) ([]byte, error) {
	return c.link.call(ctx, opGet, c.policyPath(r), nil)
}

func (c client) Put(ctx context.Context, p agent.Policy) error {
	path := c.policyPath(p.Ref)
	if p.NotifyURL != "" {
		path += "?notificationDestination=" + url.QueryEscape(p.NotifyURL)
	}
	_, err := c.link.call(ctx, opPut, path, p.Body)
	return err
}

func (c client) Delete(ctx context.Context, r agent.Ref) error {
	_, err := c.link.call(ctx, opDelete, c.policyPath(r), nil)
	return err
}

func (c client) Status(ctx context.Context, r agent.Ref) ([]byte, error) {
	var status json.RawMessage
	path := c.policyPath(r) + "/status"
	err := c.read(ctx, opStatus, path, &status)
	if err == nil && !jsondoc.IsObject(status) {
		err = c.unusable(path, errors.New("want a JSON object"))
	}
	return status, err
}
