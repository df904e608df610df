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

// A speaker is a link in one dialect. It implements agent.A1.
type speaker struct {
	link *link
	dialect
}

func (s speaker) typePath(typeID string) string {
	if s.typeless {
		return s.prefix
	}
	return s.prefix + "/policytypes/" + httpcall.Segment(typeID)
}

func (s speaker) policyPath(r agent.Ref) string {
	return s.typePath(r.Type) + "/policies/" + httpcall.Segment(r.ID)
}

func (s speaker) read(ctx context.Context, op operation, path string, v any) error {
	body, err := s.link.call(ctx, op, path, nil)
	if err != nil {
		return err
	}
	if body, err = textfile.ToUTF8(body); err == nil {
		err = jsondoc.Decode(body, v)
	}
	return s.unusable(path, err)
}

func (s speaker) unusable(path string, err error) error {
	if err == nil {
		return nil
	}
	return s.link.failure(fmt.Errorf("GET %s: %w", path, err))
}

// ids reads a list of ids, which some RICs write as numbers, and the Go mediator as null when empty.
func (s speaker) ids(ctx context.Context, path string) ([]string, error) {
	var list []jsondoc.ID
	err := s.read(ctx, opGet, path, &list)
	ids := make([]string, len(list))
	for i, id := range list {
		ids[i] = string(id)
	}
	return ids, err
}

func (s speaker) TypeIDs(ctx context.Context) ([]string, error) {
	if s.typeless {
		return []string{""}, nil
	}
	path := s.prefix + "/policytypes"
	ids, err := s.ids(ctx, path)
	for _, id := range ids {
		if fault := sqldb.CheckKey(id); fault != nil && err == nil {
			err = s.unusable(path, fmt.Errorf("the type id %.40q %w", id, fault))
		}
	}
	return ids, err
}

func (s speaker) Schema(ctx context.Context, typeID string) ([]byte, error) {
	if s.typeless {
		return []byte("{}"), nil
	}
	var members, schema map[string]json.RawMessage
	if err := s.read(ctx, opGet, s.typePath(typeID), &members); err != nil {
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

func (s speaker) PolicyIDs(ctx context.Context, typeID string) ([]string, error) {
	return s.ids(ctx, s.typePath(typeID)+"/policies")
}

func (s speaker) Get(ctx context.Context, r agent.Ref) ([]byte, error) {
	return s.link.call(ctx, opGet, s.policyPath(r), nil)
}

func (s speaker) Put(ctx context.Context, p agent.Policy) error {
	path := s.policyPath(p.Ref)
	if p.NotifyURL != "" {
		path += "?notificationDestination=" + url.QueryEscape(p.NotifyURL)
	}
	_, err := s.link.call(ctx, opPut, path, p.Body)
	return err
}

func (s speaker) Delete(ctx context.Context, r agent.Ref) error {
	_, err := s.link.call(ctx, opDelete, s.policyPath(r), nil)
	return err
}

func (s speaker) Status(ctx context.Context, r agent.Ref) ([]byte, error) {
	var status json.RawMessage
	path := s.policyPath(r) + "/status"
	err := s.read(ctx, opStatus, path, &status)
	if err == nil && !jsondoc.IsObject(status) {
		err = s.unusable(path, errors.New("want a JSON object"))
	}
	return status, err
}
