// Package ran lets an xApp decide on the admission of UEs and PDU sessions and order handovers, over
// NATS, as dRAX's xApps do. Start with [New]. The messages are in package drax, which says how far
// they are known to match a real dRAX.
package ran

import (
	"context"
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus"
)

// handoverAction is the action that E2SM-RC numbers 1 in its style for connected mode mobility.
const handoverAction = 1

// A RAN is every CU on the bus. Its methods may be called at any time, from any goroutine.
type RAN struct {
	bus            *natsbus.Bus
	commandSubject string
	requestor      uint32
	lastUE         atomic.Uint64
	lastHandover   atomic.Uint32
}

// New returns the RAN that an xApp reaches through bus.
func New(app *xapp.App, bus *natsbus.Bus) *RAN {
	r := &RAN{bus: bus, commandSubject: app.Endpoint("DRAX_COMMAND_TOPIC")}
	if r.commandSubject == "" {
		r.commandSubject = new(drax.Handover4G).Topic()
	}
	id, err := strconv.ParseUint(app.ID(), 10, 32)
	r.requestor = uint32(id)
	if err != nil {
		r.requestor = crc32.ChecksumIEEE([]byte(app.ID())) & 0xFFFF // E2AP has 16 bits for it
	}
	// A random start keeps clear of the ids that were given out before a restart, and leaves room below
	// the 32 bits that a handover has for one.
	r.lastUE.Store(rand.Uint64N(1 << 31))
	return r
}

// UEHandlers are the xApp's callbacks for UEs. Any may be nil.
type UEHandlers struct {
	// Request answers, at once or later, with [RAN.AcceptUE] or [RAN.RejectUE].
	Request func(context.Context, *drax.UEAdmissionRequest) error
	Update  func(context.Context, *drax.UEInfoUpdate) error
	Release func(context.Context, *drax.UEReleaseIndication) error
}

// PDUHandlers are the xApp's callbacks for PDU sessions. Any may be nil.
type PDUHandlers struct {
	// Request answers with [RAN.AcceptPDU] or [RAN.RejectPDU].
	Request func(context.Context, *drax.PDUAdmissionRequest) error
	// Modification answers with [RAN.AcceptPDUModification] or [RAN.RejectPDUModification].
	Modification func(context.Context, *drax.PDUModificationRequest) error
	Release      func(context.Context, *drax.PDUReleaseIndication) error
}

// SubscribeUEs sets the callbacks for UEs, in place of any earlier ones.
func (r *RAN) SubscribeUEs(h UEHandlers) error {
	return errors.Join(subscribe(r, h.Request), subscribe(r, h.Update), subscribe(r, h.Release))
}

// UnsubscribeUEs removes the callbacks for UEs.
func (r *RAN) UnsubscribeUEs() error { return r.SubscribeUEs(UEHandlers{}) }

// SubscribePDUs sets the callbacks for PDU sessions, in place of any earlier ones.
func (r *RAN) SubscribePDUs(h PDUHandlers) error {
	return errors.Join(subscribe(r, h.Request), subscribe(r, h.Modification), subscribe(r, h.Release))
}

// UnsubscribePDUs removes the callbacks for PDU sessions.
func (r *RAN) UnsubscribePDUs() error { return r.SubscribePDUs(PDUHandlers{}) }

func subscribe[T any, M interface {
	*T
	drax.Message
}](r *RAN, handle func(context.Context, M) error) error {
	pattern := drax.Pattern(M(new(T)))
	if handle == nil {
		return r.bus.Unsubscribe(pattern)
	}
	return r.bus.Subscribe(pattern, func(ctx context.Context, raw *nats.Msg) error {
		m := M(new(T))
		if err := drax.Unmarshal(raw.Data, m); err != nil {
			return err
		}
		return handle(ctx, m)
	})
}

// AcceptUE admits a UE, and returns the id that it has been given for the RAN as a whole.
func (r *RAN) AcceptUE(ue drax.UE) (ranUeID uint64, err error) {
	ranUeID = r.lastUE.Add(1)
	return ranUeID, r.publish(&drax.UEAdmissionResponse{UE: ue, RanUeID: ranUeID, Outcome: drax.Success})
}

// RejectUE turns a UE away.
func (r *RAN) RejectUE(ue drax.UE) error {
	return r.publish(&drax.UEAdmissionResponse{UE: ue, Outcome: drax.Failure})
}

// ReleaseUE tells the CU to release a UE that was admitted.
func (r *RAN) ReleaseUE(ue drax.UE, ranUeID uint64) error {
	return r.publish(&drax.UEContextRelease{UE: ue, RanUeID: ranUeID})
}

// AcceptPDU lets a UE set up the PDU sessions that it asked for.
func (r *RAN) AcceptPDU(ue drax.UE) error {
	return r.publish(&drax.PDUAdmissionResponse{UE: ue, Outcome: drax.Success})
}

// RejectPDU refuses a UE the PDU sessions that it asked for.
func (r *RAN) RejectPDU(ue drax.UE) error {
	return r.publish(&drax.PDUAdmissionResponse{UE: ue, Outcome: drax.Failure})
}

// AcceptPDUModification lets a UE's PDU sessions change.
func (r *RAN) AcceptPDUModification(ue drax.UE) error {
	return r.publish(&drax.PDUModificationResponse{UE: ue, Outcome: drax.Success})
}

// RejectPDUModification keeps a UE's PDU sessions as they are.
func (r *RAN) RejectPDUModification(ue drax.UE) error {
	return r.publish(&drax.PDUModificationResponse{UE: ue, Outcome: drax.Failure})
}

// Handover4G orders LTE handovers. If one lacks a UE or a cell, none is sent.
func (r *RAN) Handover4G(handovers ...drax.Handover4G) error {
	for _, h := range handovers {
		if h.UE == "" || h.SourceCell == "" || h.TargetCell == "" {
			return errors.New("ran: a handover needs a UE, a source cell and a target cell")
		}
	}
	for _, h := range handovers {
		if err := r.bus.Publish(r.commandSubject, drax.Marshal(&h, time.Now())); err != nil {
			return err
		}
	}
	return nil
}

// Handover5G orders an NR handover. The [drax.HandoverResponse] to it has [RAN.RequestorID], and the
// transaction as its InstanceID.
func (r *RAN) Handover5G(ueID uint32, target drax.Cell) (transaction uint32, err error) {
	transaction = r.lastHandover.Add(1) & 0xFFFF
	return transaction, r.publish(&drax.Handover5G{RequestorID: r.requestor, InstanceID: transaction, UeID: ueID, ActionID: handoverAction, Target: target})
}

// RequestorID tells the xApp's handovers from those of others. It is XAPP_ID if that is a number, and
// otherwise a hash of it or of the xApp's name.
func (r *RAN) RequestorID() uint32 { return r.requestor }

func (r *RAN) publish(m drax.Message) error {
	subject, err := drax.Subject(m)
	if err != nil {
		return err
	}
	return r.bus.Publish(subject, drax.Marshal(m, time.Now()))
}
