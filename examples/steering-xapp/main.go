// steering-xapp is a small xApp in dRAX's style. It admits UEs up to the option max_ues, lists them
// at GET /api/ues, and hands one over on a POST to /api/handover.
package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus"
	"github.com/ricstack/ricstack/pkg/xapp/ran"
)

//go:embed xapp_metadata.json
var metadata string

//go:embed README.md
var readme string

var spec = xapp.Spec{
	Name: "steering-xapp", Summary: "An example xApp that admits UEs and hands them over.",
	Port: 8092, Metadata: metadata, Readme: readme, Setup: setup,
}

func main() { xapp.Main(spec) }

// Callbacks run one at a time, so they share this without a lock.
type steering struct {
	ran    *ran.RAN
	maxUEs int
	ues    map[drax.UE]uint64 // the id that each was given
}

func setup(app *xapp.App) error {
	bus, err := natsbus.Connect(app)
	if err != nil {
		return err
	}
	s := &steering{ran: ran.New(app, bus), ues: map[drax.UE]uint64{}}
	xapp.OnOption(app, "max_ues", func(_ context.Context, n int) error {
		s.maxUEs = n
		return nil
	})
	app.Every(10*time.Second, func(context.Context) error {
		app.Log.Infof("%d UEs of at most %d", len(s.ues), s.maxUEs)
		return nil
	})
	app.Route("GET /api/ues", func(*http.Request) (any, error) {
		return map[string]any{"ues": append([]uint64{}, slices.Sorted(maps.Values(s.ues))...)}, nil
	})
	app.Route("POST /api/handover", s.handOver)
	return s.ran.SubscribeUEs(ran.UEHandlers{Request: s.admit, Release: s.forget})
}

func (s *steering) admit(_ context.Context, request *drax.UEAdmissionRequest) error {
	if len(s.ues) >= s.maxUEs {
		return s.ran.RejectUE(request.UE)
	}
	id, err := s.ran.AcceptUE(request.UE)
	if err == nil {
		s.ues[request.UE] = id
	}
	return err
}

func (s *steering) forget(_ context.Context, gone *drax.UEReleaseIndication) error {
	delete(s.ues, gone.UE)
	return nil
}

func (s *steering) handOver(r *http.Request) (any, error) {
	var order struct {
		UE   uint32
		Cell drax.Cell
	}
	if err := json.NewDecoder(r.Body).Decode(&order); err != nil {
		return nil, httpapi.Errorf(http.StatusBadRequest, `want {"ue": 1, "cell": {"id": 2, "plmn": "00101"}}: %v`, err)
	}
	transaction, err := s.ran.Handover5G(order.UE, order.Cell)
	return map[string]uint32{"transaction": transaction}, err
}
