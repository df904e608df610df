package main

import (
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus/natstest"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func TestUEAdmissionAndHandover(t *testing.T) {
	cu := natstest.Start(t)
	x := xapptest.Start(t, spec, xapptest.Env{"NATS_URL": cu.URL})
	admit := func(n uint32, want drax.Outcome) (answer drax.UEAdmissionResponse) {
		t.Helper()
		cu.Send(&drax.UEAdmissionRequest{UE: drax.UE{CuCpName: "cu", CuCpUeID: n}})
		cu.Receive(&answer)
		if answer.CuCpUeID != n || answer.Outcome != want {
			t.Fatalf("UE %d got %+v, want the outcome %d", n, answer, want)
		}
		return answer
	}
	x.Put("/config", `{"max_ues": 1}`).Want(200)
	first := admit(1, drax.Success)
	admit(2, drax.Failure)
	cu.Send(&drax.UEReleaseIndication{UE: first.UE})
	id := admit(3, drax.Success).RanUeID
	x.Get("/api/ues").WantJSON(200, fmt.Sprintf(`{"ues": [%d]}`, id))

	x.Post("/api/handover", fmt.Sprintf(`{"ue": %d, "cell": {"id": 2, "plmn": "00101"}}`, id)).WantJSON(200, `{"transaction": 1}`)
	var handover drax.Handover5G
	cu.Receive(&handover)
	if uint64(handover.UeID) != id || handover.Target != (drax.Cell{ID: 2, PLMN: "00101"}) {
		t.Errorf("got %+v", handover)
	}
}
