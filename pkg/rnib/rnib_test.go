package rnib_test

import (
	"bytes"
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rnib"
	"github.com/ricstack/ricstack/pkg/sdl"
)

func open(t *testing.T) (*rnib.Store, sdl.Namespace) {
	t.Helper()
	env := realtest.SDLEnv(t)
	client, err := sdl.Open(sdl.Settings{Host: env["DBAAS_SERVICE_HOST"], Port: env["DBAAS_SERVICE_PORT"]}, t.TempDir())
	is(t, nil, err)
	t.Cleanup(func() { client.Close() })
	return rnib.New(client), client.Namespace("e2Manager")
}

func is(t *testing.T, want, err error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got the error %v, want %v", err, want)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func same[T any](t *testing.T, want T) func(T, error) {
	return func(got T, err error) {
		t.Helper()
		is(t, nil, err)
		if diff := cmp.Diff(want, got, protocmp.Transform(), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

// gnb serves, for each pci, a cell with the id "nr<pci>".
func gnb(name, id string, pcis ...uint32) *rnib.NodebInfo {
	g := &rnib.Gnb{RanFunctions: []*rnib.RanFunction{
		{RanFunctionId: 1, RanFunctionOid: "1.3", RanFunctionDefinition: "AA"},
		{RanFunctionId: 2, RanFunctionOid: "1.4", RanFunctionDefinition: "BB"},
		{RanFunctionId: 3, RanFunctionOid: "1.3", RanFunctionDefinition: "CC"},
	}}
	for _, pci := range pcis {
		g.ServedNrCells = append(g.ServedNrCells, &rnib.ServedNRCell{
			ServedNrCellInformation: &rnib.ServedNRCellInformation{NrPci: pci, CellId: fmt.Sprint("nr", pci)},
		})
	}
	return &rnib.NodebInfo{
		RanName: name, NodeType: rnib.NodeType_GNB, ConnectionStatus: rnib.Status_CONNECTED,
		GlobalNbId: &rnib.GlobalNbId{PlmnId: "02f829", NbId: id}, Configuration: &rnib.NodebInfo_Gnb{Gnb: g},
	}
}

func TestLookups(t *testing.T) {
	store, ns := open(t)
	ctx := t.Context()
	lte := &rnib.ServedCellInfo{Pci: 7, CellId: "lte7"}
	enb := &rnib.NodebInfo{
		RanName: "x", NodeType: rnib.NodeType_ENB, GlobalNbId: &rnib.GlobalNbId{PlmnId: "02f829", NbId: "01"},
		Configuration: &rnib.NodebInfo_Enb{Enb: &rnib.Enb{ServedCells: []*rnib.ServedCellInfo{lte}}},
	}
	whole, du := gnb("g", "01", 10, 300), gnb("du", "01")
	du.DuId = "5"
	for _, node := range []*rnib.NodebInfo{enb, whole, du} {
		is(t, nil, store.Put(ctx, node))
	}
	same(t, []string{
		"CELL:lte7", "ENB", "ENB:02f829:01", "GNB", "GNB:02f829:01", "GNB:02f829:01:5", "NRCELL:nr10", "NRCELL:nr300",
		"PCI:g:0a", "PCI:g:12c", "PCI:x:07", "RAN:du", "RAN:g", "RAN:x",
	})(ns.Keys(ctx, ""))

	same(t, []*rnib.NbIdentity{du.Identity(), whole.Identity(), enb.Identity()})(store.Nodes(ctx))
	same(t, []*rnib.NbIdentity{enb.Identity()})(store.Nodes(ctx, rnib.NodeType_ENB))
	same(t, whole)(store.Node(ctx, "g"))
	same(t, enb)(store.NodeByID(ctx, rnib.NodeType_ENB, "02f829", "01"))
	same(t, du)(store.NodeByID(ctx, rnib.NodeType_GNB, "02f829", "01", "5"))
	same(t, []string{"AA", "CC"})(store.FunctionDefinitions(ctx, "g", "1.3"))

	lteCell := &rnib.Cell{Type: rnib.Cell_LTE_CELL, Cell: &rnib.Cell_ServedCellInfo{ServedCellInfo: lte}}
	nrCell := &rnib.Cell{Type: rnib.Cell_NR_CELL, Cell: &rnib.Cell_ServedNrCell{ServedNrCell: whole.GetGnb().ServedNrCells[1]}}
	same(t, []*rnib.Cell{lteCell})(store.Cells(ctx, "x"))
	same(t, nrCell)(store.Cell(ctx, "g", 300))
	for name, cell := range map[string]*rnib.Cell{"ENB": lteCell, "LTE_CELL": lteCell, "GNB": nrCell, "NR_CELL": nrCell} {
		cellType, err := rnib.ParseCellType(name)
		is(t, nil, err)
		same(t, cell)(store.CellByID(ctx, cellType, cell.ID()))
	}

	is(t, rnib.ErrNotFound, errorOf(store.Cells(ctx, "nobody")))
	is(t, rnib.ErrNotFound, errorOf(store.FunctionDefinitions(ctx, "nobody", "1.3")))
	is(t, rnib.ErrNotFound, errorOf(store.CellByID(ctx, rnib.Cell_NR_CELL, "lte7")))
	is(t, rnib.ErrInvalid, errorOf(store.CellByID(ctx, rnib.Cell_UNKNOWN_CELL, "lte7")))
	is(t, nil, ns.Set(ctx, "RAN:broken", []byte("\xff")))
	is(t, rnib.ErrCorrupt, errorOf(store.Node(ctx, "broken")))
}

func TestWritesCleanUpAndPublish(t *testing.T) {
	store, ns := open(t)
	ctx, heard := t.Context(), make(chan string, 100)
	is(t, nil, errorOf(store.Watch(ctx, func(name string, c rnib.Change) { heard <- name + " " + string(c) })))

	is(t, nil, store.Put(ctx, gnb("g_1", "01", 1, 2)))
	is(t, nil, store.Put(ctx, gnb("g_1", "01", 1, 2))) // no change, so no event
	is(t, nil, store.Put(ctx, gnb("g_1", "10", 2)))
	same(t, []string{"GNB", "GNB:02f829:10", "NRCELL:nr2", "PCI:g_1:02", "RAN:g_1"})(ns.Keys(ctx, ""))
	for _, status := range []rnib.Status{rnib.Status_UNDER_RESET, rnib.Status_SHUTTING_DOWN, rnib.Status_SHUT_DOWN} {
		is(t, nil, store.SetStatus(ctx, "g_1", status))
	}
	is(t, nil, store.Remove(ctx, "g_1"))
	is(t, nil, store.Remove(ctx, "g_1"))
	is(t, rnib.ErrNotFound, store.SetStatus(ctx, "g_1", rnib.Status_CONNECTED))
	same(t, []string{})(ns.Keys(ctx, ""))
	for _, change := range []string{"ADDED", "CONNECTED", "UPDATED", "UPDATED", "UNDER_RESET", "UPDATED", "DISCONNECTED", "UPDATED", "DELETED"} {
		same(t, "g_1 "+change)(await.Receive(t, heard), nil)
	}
}

func TestRefusedNodesChangeNothing(t *testing.T) {
	store, ns := open(t)
	ctx := t.Context()
	is(t, nil, store.Put(ctx, gnb("first", "01", 1)))
	before, err := ns.Find(ctx, "*")
	is(t, nil, err)

	is(t, rnib.ErrTaken, store.Put(ctx, gnb("same id", "01")))
	is(t, rnib.ErrTaken, store.Put(ctx, gnb("same cell", "10", 1)))
	is(t, sdl.ErrBadEvent, store.Put(ctx, gnb("a___b", "10")))
	mistyped := gnb("mistyped", "10")
	mistyped.NodeType = rnib.NodeType_ENB
	for _, node := range []*rnib.NodebInfo{nil, {RanName: "no type"}, gnb("", "10"), gnb("no id", ""), gnb("\xff", "10"), mistyped} {
		is(t, rnib.ErrInvalid, store.Put(ctx, node))
	}
	same(t, before)(ns.Find(ctx, "*"))
}

func TestE2ManagerFieldsAreKept(t *testing.T) {
	store, ns := open(t)
	ctx, node := t.Context(), gnb("g", "01")
	const x2Protocol = "\x20\x01" // field 4, which rnib.proto leaves out
	record, _ := proto.Marshal(node)
	id := node.Identity()
	id.HealthCheckTimestampSent = 99
	member, _ := proto.Marshal(id)
	is(t, nil, ns.Apply(ctx, new(sdl.Batch).Set("RAN:g", append(record, x2Protocol...)).AddMember("GNB", string(member))))

	is(t, nil, store.SetStatus(ctx, "g", rnib.Status_DISCONNECTED))
	id.ConnectionStatus = rnib.Status_DISCONNECTED
	same(t, []*rnib.NbIdentity{id})(store.Nodes(ctx))
	record, _, _ = ns.Value(ctx, "RAN:g")
	if !bytes.HasSuffix(record, []byte(x2Protocol)) {
		t.Errorf("the unknown field is gone from %q", record)
	}
}

func TestConcurrentWritersLeaveOneNode(t *testing.T) {
	store, ns := open(t)
	var wg sync.WaitGroup
	for i := range uint32(16) {
		wg.Go(func() {
			if err := store.Put(t.Context(), gnb("g", fmt.Sprintf("%04b", i), i)); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	node, err := store.Node(t.Context(), "g")
	is(t, nil, err)
	same(t, []*rnib.NbIdentity{node.Identity()})(store.Nodes(t.Context()))
	keys, err := ns.Keys(t.Context(), "")
	same(t, 5)(len(keys), err)
}
