// Package rnib reads and writes the RAN network information base: the nodes and cells that the RIC
// knows, as O-RAN SC's E2 manager keeps them in SDL. Start with [New].
//
// The namespace is "e2Manager", and the values are the protobuf messages of rnib.proto:
//
//	ENB, GNB                        groups of NbIdentity
//	RAN:<name>                      NodebInfo
//	<ENB or GNB>:<plmn>:<id>        the same; a lone CU-UP or DU adds :<its id>
//	CELL:<id>, NRCELL:<id>          Cell
//	PCI:<name>:<pci in hex>         the same
package rnib

//go:generate protoc -I .. --go_out=.. --go_opt=paths=source_relative rnib/rnib.proto

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/ricstack/ricstack/pkg/sdl"
)

var (
	// ErrNotFound means that there is no such node or cell.
	ErrNotFound = errors.New("rnib: not found")
	// ErrInvalid means that an argument, or a node that was to be stored, makes no sense.
	ErrInvalid = errors.New("rnib: invalid")
	// ErrTaken means that another node has the global id, or serves one of the cells.
	ErrTaken = errors.New("rnib: another node has the same id or cell")
	// ErrCorrupt means that a key holds something other than the record that belongs there.
	ErrCorrupt = errors.New("rnib: corrupt record")
)

// A Store is the information base in one SDL. It is safe for concurrent use.
type Store struct {
	ns sdl.Namespace
}

// New returns the information base in the client's store.
func New(client *sdl.Client) *Store { return &Store{client.Namespace("e2Manager")} }

// Nodes lists the nodes of the given types, or without any of both, in the order of their names.
func (s *Store) Nodes(ctx context.Context, types ...NodeType) ([]*NbIdentity, error) {
	var ids []*NbIdentity
	for _, t := range []NodeType{NodeType_ENB, NodeType_GNB} {
		if len(types) > 0 && !slices.Contains(types, t) {
			continue
		}
		members, err := s.ns.Members(ctx, t.String())
		if err != nil {
			return nil, err
		}
		for _, member := range members {
			id := new(NbIdentity)
			if err := decode(t.String(), []byte(member), id); err != nil {
				return nil, err
			}
			ids = append(ids, id)
		}
	}
	slices.SortFunc(ids, func(a, b *NbIdentity) int { return cmp.Compare(a.InventoryName, b.InventoryName) })
	return ids, nil
}

// Node returns the node with that inventory name.
func (s *Store) Node(ctx context.Context, name string) (*NodebInfo, error) {
	return read[NodebInfo](ctx, s, nodeKey(name))
}

// NodeByID returns the node with that global id. For a CU-UP or DU that stands alone, add its own id.
func (s *Store) NodeByID(ctx context.Context, t NodeType, plmnID, nbID string, unitID ...string) (*NodebInfo, error) {
	return read[NodebInfo](ctx, s, idKey(t, plmnID, nbID, unitID...))
}

// Cells returns the cells that the named node serves.
func (s *Store) Cells(ctx context.Context, name string) ([]*Cell, error) {
	node, err := s.Node(ctx, name)
	return node.cells(), err
}

// Cell returns the named node's cell with that physical cell id.
func (s *Store) Cell(ctx context.Context, name string, pci uint32) (*Cell, error) {
	return read[Cell](ctx, s, pciKey(name, pci))
}

// CellByID returns the cell of that type and id, whichever node serves it.
func (s *Store) CellByID(ctx context.Context, t Cell_Type, id string) (*Cell, error) {
	if t != Cell_LTE_CELL && t != Cell_NR_CELL {
		return nil, fmt.Errorf("%w cell type %v", ErrInvalid, t)
	}
	return read[Cell](ctx, s, cellKey(t, id))
}

// FunctionDefinitions returns the definitions of the named gNB's RAN functions that have the OID.
func (s *Store) FunctionDefinitions(ctx context.Context, name, oid string) ([]string, error) {
	node, err := s.Node(ctx, name)
	var definitions []string
	for _, f := range node.GetGnb().GetRanFunctions() {
		if f.RanFunctionOid == oid {
			definitions = append(definitions, f.RanFunctionDefinition)
		}
	}
	return definitions, err
}

// ParseCellType reads a cell type by its own name or by that of its node: LTE_CELL or ENB, and
// NR_CELL or GNB.
func ParseCellType(text string) (Cell_Type, error) {
	switch strings.ToUpper(text) {
	case "LTE_CELL", "ENB":
		return Cell_LTE_CELL, nil
	case "NR_CELL", "GNB":
		return Cell_NR_CELL, nil
	}
	return Cell_UNKNOWN_CELL, fmt.Errorf("%w cell type %q: want LTE_CELL, NR_CELL, ENB or GNB", ErrInvalid, text)
}

func read[T any, P interface {
	*T
	proto.Message
}](ctx context.Context, s *Store, key string) (*T, error) {
	value, found, err := s.ns.Value(ctx, key)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, fmt.Errorf("%w: %q", ErrNotFound, key)
	}
	record := new(T)
	if err := decode(key, value, P(record)); err != nil {
		return nil, err
	}
	return record, nil
}

func decode(key string, value []byte, into proto.Message) error {
	if err := proto.Unmarshal(value, into); err != nil {
		return fmt.Errorf("%w under %q: %w", ErrCorrupt, key, err)
	}
	return nil
}
