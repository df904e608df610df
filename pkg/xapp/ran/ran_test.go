package ran_test

import (
	"context"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus/natstest"
	"github.com/ricstack/ricstack/pkg/xapp/ran"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

var ue = drax.UE{CuCpName: "cu-1", CuCpUeID: 7}

func start(t *testing.T) (x *xapptest.XApp, r *ran.RAN, cu *natstest.Server) {
	cu = natstest.Start(t)
	x = xapptest.Start(t, xapp.Spec{Name: "probe", Setup: func(app *xapp.App) error {
		bus, err := natsbus.Connect(app)
		r = ran.New(app, bus)
		return err
	}}, xapptest.Env{"NATS_URL": cu.URL, "XAPP_ID": "12"})
	return x, r, cu
}

func pass[M drax.Message](to chan<- drax.Message) func(context.Context, M) error {
	return func(_ context.Context, m M) error {
		to <- m
		return nil
	}
}

func TestCUMessagesReachHandlers(t *testing.T) {
	x, r, cu := start(t)
	got := make(chan drax.Message, 10)
	err := errors.Join(
		r.SubscribeUEs(ran.UEHandlers{Request: pass[*drax.UEAdmissionRequest](got), Update: pass[*drax.UEInfoUpdate](got), Release: pass[*drax.UEReleaseIndication](got)}),
		r.SubscribePDUs(ran.PDUHandlers{Request: pass[*drax.PDUAdmissionRequest](got), Modification: pass[*drax.PDUModificationRequest](got), Release: pass[*drax.PDUReleaseIndication](got)}),
	)
	if err != nil {
		t.Fatal(err)
	}
	x.AwaitReady()
	cu.Publish("cu-1.UE-ADMISSION-REQUEST", "not protobuf")
	messages := []drax.Message{
		&drax.UEAdmissionRequest{UE: ue, CRNTI: 1}, &drax.UEInfoUpdate{UE: ue, TMSI: 2}, &drax.PDUAdmissionRequest{UE: ue},
		&drax.PDUModificationRequest{UE: ue}, &drax.PDUReleaseIndication{UE: ue, SessionIDs: []uint32{5}}, &drax.UEReleaseIndication{UE: ue},
	}
	for _, m := range messages {
		cu.Send(m)
		if diff := cmp.Diff(m, await.Receive(t, got)); diff != "" {
			t.Error(diff)
		}
	}
	x.AwaitDropped("xapp", "callback_failed", 1)

	if err := r.UnsubscribeUEs(); err != nil {
		t.Fatal(err)
	}
	cu.Send(messages[0])
	cu.Send(messages[2])
	if diff := cmp.Diff(messages[2], await.Receive(t, got)); diff != "" {
		t.Errorf("after unsubscribing from UEs: %s", diff)
	}
}

func TestActionsReachTheCU(t *testing.T) {
	_, r, cu := start(t)
	want := func(err error, got, want drax.Message) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		cu.Receive(got)
		if !cmp.Equal(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	id, err := r.AcceptUE(ue)
	want(err, new(drax.UEAdmissionResponse), &drax.UEAdmissionResponse{UE: ue, RanUeID: id})
	next, err := r.AcceptUE(ue)
	want(err, new(drax.UEAdmissionResponse), &drax.UEAdmissionResponse{UE: ue, RanUeID: id + 1})
	want(r.RejectUE(ue), new(drax.UEAdmissionResponse), &drax.UEAdmissionResponse{UE: ue, Outcome: drax.Failure})
	want(r.ReleaseUE(ue, next), new(drax.UEContextRelease), &drax.UEContextRelease{UE: ue, RanUeID: id + 1})
	want(r.AcceptPDU(ue), new(drax.PDUAdmissionResponse), &drax.PDUAdmissionResponse{UE: ue})
	want(r.RejectPDU(ue), new(drax.PDUAdmissionResponse), &drax.PDUAdmissionResponse{UE: ue, Outcome: drax.Failure})
	want(r.AcceptPDUModification(ue), new(drax.PDUModificationResponse), &drax.PDUModificationResponse{UE: ue})
	want(r.RejectPDUModification(ue), new(drax.PDUModificationResponse), &drax.PDUModificationResponse{UE: ue, Outcome: drax.Failure})

	lte, nr := drax.Handover4G{UE: "ue", SourceCell: "a", TargetCell: "b"}, drax.Cell{ID: 456, PLMN: "654321"}
	if r.Handover4G(lte, drax.Handover4G{UE: "ue"}) == nil || r.RejectUE(drax.UE{CuCpName: "other.subject"}) == nil {
		t.Error("a handover without cells, or a CU whose name changes the subject, was accepted")
	}
	want(r.Handover4G(lte), new(drax.Handover4G), &lte)
	transaction, err := r.Handover5G(9, nr)
	want(err, new(drax.Handover5G), &drax.Handover5G{RequestorID: 12, InstanceID: transaction, UeID: 9, ActionID: 1, Target: nr})
}
