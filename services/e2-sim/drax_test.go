package main

import (
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus/natstest"
)

func TestUELifeCycle(t *testing.T) {
	xapp := natstest.Start(t)
	f := start(t, daemontest.Env{"NATS_URL": xapp.URL, "CU_NAME": "cu7"})
	f.Post("/drax/ues", `{"count": 2}`).WantJSON(http.StatusAccepted, `[1, 2]`)
	var first, second drax.UEAdmissionRequest
	xapp.Receive(&first)
	xapp.Receive(&second)
	f.Delete("/drax/ues/1").Want(http.StatusConflict, "UE 1 is requested")
	xapp.Send(&drax.UEAdmissionResponse{UE: second.UE, Outcome: drax.Failure})
	xapp.Send(&drax.UEAdmissionResponse{UE: first.UE, RanUeID: 40})
	xapp.Receive(new(drax.UEInfoUpdate))
	xapp.Receive(new(drax.PDUAdmissionRequest))
	xapp.Send(&drax.PDUAdmissionResponse{UE: first.UE})

	var update drax.UEInfoUpdate
	target := drax.Cell{ID: 9, PLMN: "00102"}
	xapp.Send(&drax.Handover5G{UeID: 40, Target: target})
	xapp.Receive(&update)
	if update.Cell != target || update.UE != (drax.UE{CuCpName: "cu7", CuCpUeID: 1}) || update.RanUeID != 40 {
		t.Errorf("after the handover the CU says %+v", update)
	}
	f.Post("/drax/ues/1/modify", "").Want(http.StatusAccepted)
	xapp.Receive(new(drax.PDUModificationRequest))
	xapp.Send(&drax.PDUModificationResponse{UE: first.UE, Outcome: drax.Failure})
	xapp.Send(&drax.Handover4G{UE: "40", SourceCell: "a", TargetCell: "b"})
	xapp.Receive(new(drax.UEInfoUpdate))
	f.Get("/drax/ues").Want(http.StatusOK, `[{"id":1,"state":"accepted","ran_ue_id":40,"cell":9,"plmn":"00102","lte_cell":"b","pdu_session":"accepted"}]`)

	xapp.Send(&drax.UEContextRelease{UE: first.UE, RanUeID: 40})
	xapp.Receive(new(drax.PDUReleaseIndication))
	xapp.Receive(new(drax.UEReleaseIndication))
	f.Get("/drax/ues").WantJSON(http.StatusOK, `{"ues": [], "totals": {"ues_requested": 2, "ues_accepted": 1, "ues_rejected": 1,
		"ues_unanswered": 0, "ues_released": 1, "pdu_accepted": 1, "pdu_rejected": 1, "handovers": 2}}`)

	xapp.Send(&drax.Handover5G{UeID: 40, Target: target})
	xapp.Publish("cu7.UE-ADMISSION-RESPONSE", "\xff")
	f.AwaitDropped("drax", "unexpected", 1)
	f.AwaitDropped("drax", "bad_message", 1)
	f.Delete("/drax/ues/1").Want(http.StatusNotFound)
	f.Post("/drax/ues", `{"count": 100001}`).Want(http.StatusTooManyRequests)

	xapp.Stop()
	f.Await("/readyz", http.StatusServiceUnavailable, "NATS")
	f.Post("/drax/ues", `{}`).Want(http.StatusServiceUnavailable, "NATS")
	xapp.Start()
	f.AwaitReady()
	f.Post("/drax/ues", `{}`).Want(http.StatusAccepted)
}
