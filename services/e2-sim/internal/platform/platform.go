// Package platform makes the simulated gNBs known to the rest of the RIC, as an E2 manager would: in the
// RAN network information base, and at the route manager.
package platform

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rnib"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/e2-sim/internal/ran"
)

const (
	// requestTimeout bounds each call to the route manager, and the writes to the store at the stop.
	requestTimeout   = 5 * time.Second
	announceInterval = 10 * time.Second
)

// Record writes the gNBs to the store as connected to the termination at addr, and at the stop as disconnected.
func Record(d *daemon.Daemon, store *rnib.Store, r *ran.RAN, addr string) {
	var written atomic.Int64
	d.Prepare("RNIB", func(ctx context.Context) error {
		for _, g := range r.GNBs[written.Load():] {
			if err := store.Put(ctx, describe(g, int(written.Load()), r.Function, addr)); err != nil {
				return err
			}
			written.Add(1)
		}
		return nil
	})
	d.Defer("RNIB", func(ctx context.Context) error {
		ctx, cancel := stall.WithTimeout(ctx, requestTimeout)
		defer cancel()
		for _, g := range r.GNBs[:written.Load()] {
			if err := store.SetStatus(ctx, g.Name, rnib.Status_DISCONNECTED); err != nil && !errors.Is(err, rnib.ErrNotFound) {
				d.Log.WithError(err).Warn("cannot mark the gNBs as disconnected; RNIB goes on showing them as connected")
				break
			}
		}
		return nil
	})
}

// describe gives a gNB one cell.
func describe(g ran.GNB, index int, function uint16, addr string) *rnib.NodebInfo {
	plmn := fmt.Sprintf("%X", g.Node.PLMN)
	cell := &rnib.ServedNRCellInformation{
		NrPci: uint32(index % 1008), CellId: fmt.Sprintf("%s:%09x", plmn, uint64(g.Node.ID)<<(36-g.Node.Bits)|1), ServedPlmns: []string{plmn},
	}
	return &rnib.NodebInfo{
		RanName: g.Name, NodeType: rnib.NodeType_GNB, GlobalNbId: &rnib.GlobalNbId{PlmnId: plmn, NbId: fmt.Sprintf("%0*b", g.Node.Bits, g.Node.ID)},
		ConnectionStatus: rnib.Status_CONNECTED, StatusUpdateTimeStamp: uint64(time.Now().UnixNano()),
		AssociatedE2TInstanceAddress: addr, SetupFromNetwork: true,
		Configuration: &rnib.NodebInfo_Gnb{Gnb: &rnib.Gnb{
			GnbType:       rnib.Gnb_EN_GNB,
			RanFunctions:  []*rnib.RanFunction{{RanFunctionId: uint32(function), RanFunctionRevision: 1, RanFunctionOid: e2smni.OID}},
			ServedNrCells: []*rnib.ServedNRCell{{ServedNrCellInformation: cell}},
		}},
	}
}

// Announce tells the route manager that the gNBs are behind addr, so that xApps get routes for their
// subscription and control requests. It repeats that, for a manager that has forgotten.
func Announce(d *daemon.Daemon, managerURL string, gnbs []ran.GNB, addr string) error {
	var names []string
	for _, g := range gnbs {
		names = append(names, g.Name)
	}
	body, err := jsondoc.Encode(map[string]any{"E2TAddress": addr, "ranNamelist": names})
	if err != nil {
		return err
	}
	client := d.Calls.New(requestTimeout)
	url := strings.TrimSuffix(strings.TrimRight(managerURL, "/"), "/ric/v1") + "/ric/v1/handles/e2t"
	var failures retry.Streak
	failures.Record(errors.New("not asked yet"))
	d.Check("xApp manager", func(context.Context) error { return failures.Err() })
	d.Go("xApp manager", func(ctx context.Context) {
		defer client.Close()
		pause := retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}
		for ctx.Err() == nil {
			_, err := client.Do(ctx, http.MethodPost, url, body)
			failures.Record(err)
			if err != nil {
				pause.Wait(ctx, nil)
				continue
			}
			pause.Reset()
			wake.Sleep(ctx, announceInterval, nil)
		}
		if _, err := client.Do(context.WithoutCancel(ctx), http.MethodDelete, url, body); err != nil {
			d.Log.WithError(err).Warn("cannot deregister from the xApp manager; it keeps the routes to this termination")
		}
	})
	return nil
}
