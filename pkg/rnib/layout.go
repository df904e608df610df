package rnib

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"
)

func nodeKey(name string) string { return "RAN:" + name }

func idKey(t NodeType, plmnID, nbID string, unitID ...string) string {
	return strings.Join(append([]string{t.String(), plmnID, nbID}, unitID...), ":")
}

func pciKey(name string, pci uint32) string { return fmt.Sprintf("PCI:%s:%02x", name, pci) }

func cellKey(t Cell_Type, id string) string {
	if t == Cell_NR_CELL {
		return "NRCELL:" + id
	}
	return "CELL:" + id
}

// Identity returns what the lists of nodes say of this one, apart from its health checks.
func (x *NodebInfo) Identity() *NbIdentity {
	return &NbIdentity{InventoryName: x.GetRanName(), GlobalNbId: x.GetGlobalNbId(), ConnectionStatus: x.GetConnectionStatus()}
}

// ID returns the cell's id, whichever its type.
func (x *Cell) ID() string {
	if lte := x.GetServedCellInfo(); lte != nil {
		return lte.CellId
	}
	return x.GetServedNrCell().GetServedNrCellInformation().GetCellId()
}

// PCI returns the physical cell id, whichever the cell's type.
func (x *Cell) PCI() uint32 {
	if lte := x.GetServedCellInfo(); lte != nil {
		return lte.Pci
	}
	return x.GetServedNrCell().GetServedNrCellInformation().GetNrPci()
}

func (x *NodebInfo) cells() []*Cell {
	var cells []*Cell
	for _, c := range x.GetEnb().GetServedCells() {
		cells = append(cells, &Cell{Type: Cell_LTE_CELL, Cell: &Cell_ServedCellInfo{c}})
	}
	for _, c := range x.GetGnb().GetServedNrCells() {
		cells = append(cells, &Cell{Type: Cell_NR_CELL, Cell: &Cell_ServedNrCell{c}})
	}
	return cells
}

// records returns every value that is stored for the node, by key. A nil node has none.
func (x *NodebInfo) records() map[string]proto.Message {
	if x == nil {
		return nil
	}
	records := map[string]proto.Message{nodeKey(x.RanName): x}
	if id := x.GlobalNbId; id != nil {
		var unit []string
		if (x.CuUpId == "") != (x.DuId == "") { // a node that is both counts as a whole gNB
			unit = []string{x.CuUpId + x.DuId}
		}
		records[idKey(x.NodeType, id.PlmnId, id.NbId, unit...)] = x
	}
	for _, c := range x.cells() {
		records[cellKey(c.Type, c.ID())] = c
		records[pciKey(x.RanName, c.PCI())] = c
	}
	return records
}

func (x *NodebInfo) check() error {
	invalid := func(why string) error { return fmt.Errorf("%w node %q: %s", ErrInvalid, x.GetRanName(), why) }
	switch id := x.GetGlobalNbId(); {
	case x.GetRanName() == "":
		return invalid("it needs a ran_name")
	case x.NodeType != NodeType_ENB && x.NodeType != NodeType_GNB:
		return invalid("its node_type must be ENB or GNB")
	case x.NodeType == NodeType_ENB && x.GetGnb() != nil, x.NodeType == NodeType_GNB && x.GetEnb() != nil:
		return invalid("its configuration does not fit its node_type")
	case id != nil && (id.PlmnId == "" || id.NbId == ""):
		return invalid("its global id needs a plmn_id and an nb_id")
	}
	for i, c := range x.cells() {
		if c.ID() == "" {
			return invalid(fmt.Sprintf("its cell %d needs a cell_id", i))
		}
	}
	return nil
}
