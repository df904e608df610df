package ran

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/fault"
)

// The kinds of refusal.
var (
	ErrUnknown    = errors.New("ran: not found")
	ErrWrongState = errors.New("ran: wrong state")
	ErrInvalid    = errors.New("ran: invalid")
)

// The topics on which changes are published.
const (
	TopicCells    = "/topic/cellStatus"
	TopicUEs      = "/topic/userEquipment"
	TopicPolicies = "/topic/policy"
)

// A Label is how the API writes one of a fixed set of values.
type Label struct {
	Value string `json:"value"`
} // @name Label

// A Cell is a cell at one moment.
type Cell struct {
	ID string `json:"id"`
	Position
	UEs   []string `json:"connectedUserEquipments"`
	State Label    `json:"currentState"`
} // @name Cell

// A UE is a user's equipment at one moment.
type UE struct {
	ID string `json:"id"`
	Position
	Cell    string   `json:"cellId"`
	InRange []string `json:"cellsInRange"`
} // @name UE

type cell struct {
	position Position
	state    state
	end      context.CancelCauseFunc // ends the context of its mode; nil while it is inactive
}

type ue struct {
	position Position
	cell     string
}

// A Network is safe for concurrent use.
type Network struct {
	cellRange float64
	publish   func(topic string, message any)

	mu    sync.Mutex
	cells map[string]*cell
	ues   map[string]*ue
	types map[a1.TypeID]*policyType
}

// New returns an empty network whose cells reach so many km. publish hears of each change in order,
// and must neither block nor call the network.
func New(cellRange float64, publish func(topic string, message any)) *Network {
	return &Network{cellRange: cellRange, publish: publish, types: map[a1.TypeID]*policyType{}}
}

// LoadCells replaces the cells with inactive ones from a file's text, which is nil if it is missing.
func (n *Network) LoadCells(text []byte) error {
	cells, err := parseCells(text)
	if err != nil {
		return err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, id := range sortedKeys(n.cells) {
		if c := n.cells[id]; c.state != Inactive {
			c.end(nil)
			n.enter(id, Inactive)
		}
	}
	n.cells = cells
	return nil
}

// LoadUEs is [Network.LoadCells] for the UEs.
func (n *Network) LoadUEs(text []byte) error {
	ues, err := parseUEs(text)
	if err != nil {
		return err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.ues = ues
	return nil
}

// MissingCells lists the cells that UEs are on, and that do not exist.
func (n *Network) MissingCells() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.DeleteFunc(sortedKeys(n.served()), func(id string) bool { return id == "" || n.cells[id] != nil })
}

// Cells returns the cells by ID.
func (n *Network) Cells() []Cell {
	n.mu.Lock()
	defer n.mu.Unlock()
	served, cells := n.served(), []Cell{}
	for _, id := range sortedKeys(n.cells) {
		cells = append(cells, n.viewCell(id, served))
	}
	return cells
}

// Cell returns one cell.
func (n *Network) Cell(id string) (Cell, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if _, err := n.cell(id); err != nil {
		return Cell{}, err
	}
	return n.viewCell(id, n.served()), nil
}

// UEs returns the UEs by ID.
func (n *Network) UEs() []UE {
	n.mu.Lock()
	defer n.mu.Unlock()
	ues := []UE{}
	for _, id := range sortedKeys(n.ues) {
		ues = append(ues, n.viewUE(id))
	}
	return ues
}

// UEIDs returns the UEs' IDs.
func (n *Network) UEIDs() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Collect(maps.Keys(n.ues))
}

// UE returns one UE.
func (n *Network) UE(id string) (UE, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.ues[id] == nil {
		return UE{}, fault.New(ErrUnknown, "there is no UE %q", id)
	}
	return n.viewUE(id), nil
}

func (n *Network) cell(id string) (*cell, error) {
	if c := n.cells[id]; c != nil {
		return c, nil
	}
	return nil, fault.New(ErrUnknown, "there is no cell %q", id)
}

// served lists the UEs of each cell.
func (n *Network) served() map[string][]string {
	served := map[string][]string{}
	for id, u := range n.ues {
		served[u.cell] = append(served[u.cell], id)
	}
	return served
}

func (n *Network) viewCell(id string, served map[string][]string) Cell {
	ues := append([]string{}, served[id]...)
	slices.Sort(ues)
	return Cell{id, n.cells[id].position, ues, Label{string(n.cells[id].state)}}
}

func (n *Network) viewUE(id string) UE {
	u := n.ues[id]
	return UE{id, u.position, u.cell, n.inRange(u)}
}

func (n *Network) inRange(u *ue) []string {
	ids := []string{}
	for id, c := range n.cells {
		if c.position.distance(u.position) < n.cellRange {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

func sortedKeys[T any](m map[string]T) []string { return slices.Sorted(maps.Keys(m)) }
