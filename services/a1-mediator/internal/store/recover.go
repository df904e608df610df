package store

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

const recoverBatch = 100

// Recover is the one scan of all keys. It brings the groups in line with the keys, which the
// original mediator may have written since this one last ran.
func (s *Store) Recover(ctx context.Context, visit func(policy.Instance)) (map[a1.TypeID][]policy.Receiver, error) {
	names, err := s.ns.Keys(ctx, "")
	if err != nil {
		return nil, err
	}
	if err := s.recoverInstances(ctx, names, visit); err != nil {
		return nil, err
	}
	return s.loadReceivers(ctx, names)
}

func (s *Store) loadReceivers(ctx context.Context, names []string) (map[a1.TypeID][]policy.Receiver, error) {
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, receiversPrefix) })
	values, err := s.ns.Get(ctx, names...)
	if err != nil {
		return nil, err
	}
	receivers := map[a1.TypeID][]policy.Receiver{}
	for name, value := range values {
		var records []receiver
		t, err := a1.ParseTypeID(strings.TrimPrefix(name, receiversPrefix))
		if err == nil {
			err = json.Unmarshal(value, &records)
		}
		if err != nil {
			return nil, fmt.Errorf("the key %s: %w", name, err)
		}
		for _, r := range records {
			receivers[t] = append(receivers[t], policy.Receiver(r))
		}
	}
	return receivers, nil
}

func (s *Store) recoverInstances(ctx context.Context, names []string, visit func(policy.Instance)) error {
	groups := map[string][]string{typesGroup: nil} // what each should hold
	instances := map[policy.Key]bool{}
	for _, name := range names {
		if id, ok := strings.CutPrefix(name, typePrefix); ok {
			if err := s.checkType(ctx, id); err != nil {
				return err
			}
			groups[typesGroup] = append(groups[typesGroup], id)
		} else if key, prefix, ok := parseInstanceKey(name); ok {
			instances[key] = true
			if prefix == bodyPrefix {
				group := policiesPrefix + key.Type.String()
				groups[group] = append(groups[group], key.ID)
			}
		} else if _, listed := groups[name]; strings.HasPrefix(name, policiesPrefix) && !listed {
			groups[name] = nil
		}
	}
	for group, members := range groups {
		if err := s.setMembers(ctx, group, members); err != nil {
			return err
		}
	}
	for keys := range slices.Chunk(slices.Collect(maps.Keys(instances)), recoverBatch) {
		found, err := s.Instances(ctx, keys...)
		if err != nil {
			return err
		}
		for _, in := range found {
			visit(in)
		}
	}
	return nil
}

func (s *Store) checkType(ctx context.Context, id string) error {
	values, err := s.ns.Get(ctx, typePrefix+id)
	if err == nil && !json.Valid(values[typePrefix+id]) {
		err = fmt.Errorf("the key %s%s does not hold JSON; the Python mediator's MessagePack layout cannot be taken over", typePrefix, id)
	}
	return err
}

func parseInstanceKey(name string) (key policy.Key, prefix string, ok bool) {
	for _, prefix := range instancePrefixes {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			typeText, id, dotted := strings.Cut(rest, ".")
			t, err := a1.ParseTypeID(typeText)
			return policy.Key{Type: t, ID: id}, prefix, dotted && err == nil
		}
	}
	return key, "", false
}

// setMembers rewrites a group unless it already holds exactly these sorted members.
func (s *Store) setMembers(ctx context.Context, group string, members []string) error {
	current, err := s.ns.Members(ctx, group)
	if err != nil || slices.Equal(current, members) {
		return err
	}
	b := new(sdl.Batch).Remove(group)
	for _, member := range members {
		b.AddMember(group, member)
	}
	return s.ns.Apply(ctx, b)
}
