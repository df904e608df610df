package rnib

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/ricstack/ricstack/pkg/sdl"
)

// Put stores a node with its cells, in place of any of that name, and tells the watchers. Readers
// see all of the change or none.
func (s *Store) Put(ctx context.Context, node *NodebInfo) error {
	if err := node.check(); err != nil {
		return err
	}
	return s.replace(ctx, node.RanName, func(*NodebInfo) (*NodebInfo, error) { return node, nil })
}

// SetStatus changes a node's connection status, and notes the time.
func (s *Store) SetStatus(ctx context.Context, name string, status Status) error {
	return s.replace(ctx, name, func(old *NodebInfo) (*NodebInfo, error) {
		if old == nil {
			return nil, fmt.Errorf("%w: %q", ErrNotFound, nodeKey(name))
		}
		node := proto.CloneOf(old)
		if node.ConnectionStatus != status {
			node.ConnectionStatus, node.StatusUpdateTimeStamp = status, uint64(time.Now().UnixNano())
		}
		return node, nil
	})
}

// Remove deletes a node with its cells. An absent one is ignored.
func (s *Store) Remove(ctx context.Context, name string) error {
	return s.replace(ctx, name, func(*NodebInfo) (*NodebInfo, error) { return nil, nil })
}

// replace swaps a node for what change makes of it; either may be nil. It starts over if another
// writer came between.
func (s *Store) replace(ctx context.Context, name string, change func(old *NodebInfo) (*NodebInfo, error)) error {
	for {
		if err := s.tryReplace(ctx, name, change); !errors.Is(err, sdl.ErrConflict) {
			return err
		}
	}
}

func (s *Store) tryReplace(ctx context.Context, name string, change func(old *NodebInfo) (*NodebInfo, error)) error {
	stored, found, err := s.ns.Value(ctx, nodeKey(name))
	if err != nil {
		return err
	}
	var b sdl.Batch
	var old *NodebInfo
	if found {
		old = new(NodebInfo)
		if err := decode(nodeKey(name), stored, old); err != nil {
			return err
		}
		b.If(nodeKey(name), stored)
	}
	node, err := change(old)
	if err != nil || proto.Equal(old, node) {
		return err
	}
	claims, err := writeRecords(&b, old, node)
	if err == nil {
		err = s.writeIdentity(ctx, &b, old, node)
	}
	if err == nil {
		err = announcing(s.ns, name, old, node).Apply(ctx, &b)
	}
	if errors.Is(err, sdl.ErrConflict) {
		return s.explainConflict(ctx, name, stored, claims)
	}
	return err
}

// writeRecords returns the keys that the node did not have before, and that must so be free.
func writeRecords(b *sdl.Batch, old, node *NodebInfo) (claims []string, _ error) {
	before := old.records()
	b.Remove(slices.Collect(maps.Keys(before))...)
	for key, record := range node.records() {
		value, err := proto.Marshal(record)
		if err != nil {
			return nil, fmt.Errorf("%w node %q: %w", ErrInvalid, node.RanName, err)
		}
		b.Set(key, value)
		if before[key] == nil {
			b.IfAbsent(key)
			claims = append(claims, key)
		}
	}
	slices.Sort(claims)
	return claims, nil
}

// explainConflict tells a key that is another node's from a race for this node, which is ErrConflict.
func (s *Store) explainConflict(ctx context.Context, name string, stored []byte, claims []string) error {
	values, err := s.ns.Get(ctx, append(claims, nodeKey(name))...)
	if err != nil {
		return err
	}
	if slices.Equal(values[nodeKey(name)], stored) {
		for _, key := range claims {
			if _, taken := values[key]; taken {
				return fmt.Errorf("%w: %q cannot have %q", ErrTaken, name, key)
			}
			if size, err := s.ns.GroupSize(ctx, key); err == nil && size > 0 {
				return fmt.Errorf("%w: %q holds a group", ErrCorrupt, key)
			}
		}
	}
	return sdl.ErrConflict
}

// writeIdentity replaces the node's member in the lists, and keeps its health checks.
func (s *Store) writeIdentity(ctx context.Context, b *sdl.Batch, old, node *NodebInfo) error {
	id := new(NbIdentity)
	if old != nil {
		members, err := s.membersFor(ctx, old)
		if err != nil {
			return err
		}
		for member, listed := range members {
			b.RemoveMember(old.NodeType.String(), member)
			id = listed
		}
	}
	if node == nil {
		return nil
	}
	id.InventoryName, id.GlobalNbId, id.ConnectionStatus = node.RanName, node.GlobalNbId, node.ConnectionStatus
	member, err := proto.Marshal(id)
	b.AddMember(node.NodeType.String(), string(member))
	return err
}

// membersFor finds a node in its list. Only a member with health checks takes a search.
func (s *Store) membersFor(ctx context.Context, node *NodebInfo) (map[string]*NbIdentity, error) {
	group := node.NodeType.String()
	plain, _ := proto.Marshal(node.Identity()) // what was decoded can be encoded
	if listed, err := s.ns.IsMember(ctx, group, string(plain)); err != nil || listed {
		return map[string]*NbIdentity{string(plain): node.Identity()}, err
	}
	members, err := s.ns.Members(ctx, group)
	found := map[string]*NbIdentity{}
	for _, member := range members {
		if id := new(NbIdentity); proto.Unmarshal([]byte(member), id) == nil && id.InventoryName == node.RanName {
			found[member] = id
		}
	}
	return found, err
}
