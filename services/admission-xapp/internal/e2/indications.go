// Package e2 is the xApp's side of the E2 interface: it keeps up the subscriptions, and turns each
// indication into a decision and that into a control request.
package e2

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"golang.org/x/time/rate"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/e2smni"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/x2ap"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/admission"
)

// A Mode says how far the xApp takes each indication.
type Mode string

// The operating modes.
const (
	DecodeOnly Mode = "E2AP_PROC_ONLY"
	Report     Mode = "REPORT"
	Control    Mode = "CONTROL"
)

func (m Mode) MarshalText() ([]byte, error) { return []byte(m), nil }

func (m *Mode) UnmarshalText(text []byte) error {
	*m = Mode(strings.ToUpper(string(text)))
	if *m != DecodeOnly && *m != Report && *m != Control {
		return fmt.Errorf("want %s, %s or %s", DecodeOnly, Report, Control)
	}
	return nil
}

// The reasons for which an indication leads to no decision, or a decision to no effect.
const (
	dropBadE2AP       = "bad_e2ap"
	dropBadE2SM       = "bad_e2sm"
	dropBadX2AP       = "bad_x2ap"
	dropOtherMessage  = "other_message"
	dropAnswerFailed  = "answer_failed"
	dropControlFailed = "control_failed"
)

// emptyCGConfig stands in for the RRC configuration, which only a real gNB could make.
var emptyCGConfig = []byte{0, 0}

// A Handler takes the messages from the E2 termination. Callbacks run one at a time, so it can reuse
// its buffers from one to the next.
type Handler struct {
	// Indications counts those whose E2AP was sound, and Answers the control requests that were sent.
	Indications, Answers atomic.Uint64

	app        *xapp.App
	mode       Mode
	controller *admission.Controller
	dropped    func(reason string, n int)
	logLimits  map[string]*rate.Limiter // by reason

	lastSgNBID                  uint32
	request                     x2ap.AdditionRequest
	bearers                     []x2ap.Bearer
	x2, header, message, answer []byte
}

// Handle adds the handlers to the xApp.
func Handle(app *xapp.App, mode Mode, controller *admission.Controller) *Handler {
	h := &Handler{app: app, mode: mode, controller: controller, dropped: app.Drops("e2"), logLimits: map[string]*rate.Limiter{}}
	app.Handle(rmr.TypeIndication, h.countingFailures(h.indication))
	app.Handle(rmr.TypeControlFailure, h.countingFailures(controlFailure))
	app.Handle(rmr.TypeControlAck, func(context.Context, *rmr.Message) error { return nil }) // some nodes send one unasked
	return h
}

// countingFailures counts each failure under its reason, and logs one a second of each.
func (h *Handler) countingFailures(take func(context.Context, *rmr.Message) (reason string, err error)) xapp.Handler {
	return func(ctx context.Context, m *rmr.Message) error {
		reason, err := take(ctx, m)
		if err == nil {
			return nil
		}
		h.dropped(reason, 1)
		if h.logLimits[reason] == nil {
			h.logLimits[reason] = rate.NewLimiter(1, 1)
		}
		if h.logLimits[reason].Allow() {
			h.app.Log.WithError(err).WithField("reason", reason).WithField("gnb", m.Meid).Warn("cannot decide on or answer an SgNB Addition Request; the gNB applies its default")
		}
		return nil
	}
}

func controlFailure(_ context.Context, m *rmr.Message) (string, error) {
	var failure e2ap.ControlFailure
	if err := failure.Decode(m.Payload); err != nil {
		return dropBadE2AP, err
	}
	return dropControlFailed, fmt.Errorf("the node refused the answer: %v", failure.Cause)
}

func (h *Handler) indication(ctx context.Context, m *rmr.Message) (string, error) {
	var indication e2ap.Indication
	if err := indication.Decode(m.Payload); err != nil {
		return dropBadE2AP, err
	}
	h.Indications.Add(1)
	if h.mode == DecodeOnly {
		return "", nil
	}
	var message e2smni.Message
	if err := message.Decode(indication.Message); err != nil {
		return dropBadE2SM, err
	}
	var header e2smni.IndicationHeader
	if err := header.Decode(indication.Header); err != nil {
		return dropReason(dropBadE2SM, err), err
	}
	if header.Interface != e2smni.X2 { // where procedure 27 is something else
		return dropOtherMessage, fmt.Errorf("a message of the interface %v", header.Interface)
	}
	if err := h.request.Decode(message.PDU); err != nil {
		return dropReason(dropBadX2AP, err), err
	}
	accepted := h.controller.Admit(h.request.Profile)
	if h.mode != Control || indication.Type != e2ap.Insert {
		return "", nil
	}
	// The answer goes to the sender, which is the termination that holds this gNB.
	if err := h.encodeAnswer(&indication, header.Link, accepted); err != nil {
		return dropAnswerFailed, err
	}
	if err := h.app.RMR.Reply(ctx, m, rmr.TypeControlRequest, h.answer); err != nil {
		return dropAnswerFailed, err
	}
	h.Answers.Add(1)
	return "", nil
}

// dropReason tells a valid message of another procedure from a malformed one.
func dropReason(reason string, err error) string {
	if errors.Is(err, aper.ErrOtherMessage) {
		return dropOtherMessage
	}
	return reason
}

func (h *Handler) encodeAnswer(to *e2ap.Indication, link e2smni.Link, accepted bool) error {
	var errs [4]error
	ue := h.request.UE
	if accepted {
		if !ue.SgNBID.Present {
			h.lastSgNBID++
			ue.SgNBID = aper.Some(h.lastSgNBID)
		}
		h.bearers = h.bearers[:0]
		for _, b := range h.request.Bearers {
			h.bearers = append(h.bearers, b.Bearer) // with the eNB's tunnel, since we have none to offer
		}
		h.x2, errs[0] = (&x2ap.AdditionAcknowledge{UE: ue, Bearers: h.bearers, RRC: emptyCGConfig}).AppendBinary(h.x2[:0])
	} else {
		h.x2, errs[0] = (&x2ap.AdditionReject{UE: ue, Cause: x2ap.CauseOMIntervention}).AppendBinary(h.x2[:0])
	}
	link.Direction = e2smni.Outgoing
	h.header, errs[1] = (&e2smni.ControlHeader{Link: link}).AppendBinary(h.header[:0])
	h.message, errs[2] = (&e2smni.Message{PDU: h.x2}).AppendBinary(h.message[:0])
	request := e2ap.ControlRequest{ID: to.ID, CallProcessID: to.CallProcessID, Header: h.header, Message: h.message}
	h.answer, errs[3] = request.AppendBinary(h.answer[:0])
	return errors.Join(errs[:]...)
}
