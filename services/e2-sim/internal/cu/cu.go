// Package cu simulates a CU of dRAX: its UEs ask xApps for admission and for a PDU session, and can be
// handed over and released. Start with [New].
package cu

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/drax"
	"github.com/ricstack/ricstack/pkg/fault"
)

// The conditions that a caller can act on.
var (
	ErrNoUE  = errors.New("no such UE")
	ErrFull  = errors.New("too many UEs")
	ErrState = errors.New("the UE is in the wrong state")
)

const (
	maxUEs = 100_000
	// answerTime is how long a UE waits to be admitted.
	answerTime = 5 * time.Second
	homePLMN   = "00101"
	session    = 1
)

// The states of a UE, and of its PDU session.
const (
	requested = "requested"
	accepted  = "accepted"
	rejected  = "rejected"
	modifying = "modifying"
)

// A UE is a terminal that is waiting for admission or has it.
type UE struct {
	ID    uint32 `json:"id"`
	State string `json:"state" enums:"requested,accepted"`
	// RanUeID is the id that the xApp gave it.
	RanUeID uint64 `json:"ran_ue_id,omitempty"`
	Cell    uint64 `json:"cell"`
	PLMN    string `json:"plmn"`
	// LTECell is the target of its last 4G handover.
	LTECell string `json:"lte_cell,omitempty"`
	PDU     string `json:"pdu_session,omitempty" enums:"requested,accepted,rejected,modifying"`

	arrived time.Time
	stay    time.Duration // 0 is for ever
} // @name UE

// Totals are counted from the start.
type Totals struct {
	Requested   int `json:"ues_requested"`
	Accepted    int `json:"ues_accepted"`
	Rejected    int `json:"ues_rejected"`
	Unanswered  int `json:"ues_unanswered"`
	Released    int `json:"ues_released"`
	PDUAccepted int `json:"pdu_accepted"`
	PDURejected int `json:"pdu_rejected"`
	Handovers   int `json:"handovers"`
} // @name Totals

// A CU is safe for concurrent use.
type CU struct {
	name    string
	publish func(drax.Message) error

	mu     sync.Mutex
	ues    map[uint32]*UE
	lastID uint32
	totals Totals
}

// New returns a CU without UEs. publish must not wait for an answer.
func New(name string, publish func(drax.Message) error) *CU {
	return &CU{name: name, publish: publish, ues: map[uint32]*UE{}}
}

func (c *CU) about(ue *UE) drax.UE { return drax.UE{CuCpName: c.name, CuCpUeID: ue.ID} }

// Arrive has n new UEs ask for admission, and returns their ids. They leave after the stay, unless it is 0.
func (c *CU) Arrive(n int, stay time.Duration) (ids []uint32, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if n > maxUEs-len(c.ues) {
		return nil, fault.New(ErrFull, "the CU has %d UEs, and the limit is %d", len(c.ues), maxUEs)
	}
	for range n {
		c.lastID++
		ue := &UE{ID: c.lastID, State: requested, Cell: 1, PLMN: homePLMN, arrived: time.Now(), stay: stay}
		request := drax.UEAdmissionRequest{UE: c.about(ue), DuID: 1, Cell: drax.Cell{ID: ue.Cell, PLMN: ue.PLMN}, CRNTI: crnti(ue), DuUeID: ue.ID}
		if err := c.publish(&request); err != nil {
			return ids, err
		}
		c.ues[ue.ID] = ue
		ids = append(ids, ue.ID)
		c.totals.Requested++
	}
	return ids, nil
}

func crnti(ue *UE) uint32 { return 1 + ue.ID%0xffef }

// Take acts on a message from an xApp. It fails if the message is about no UE that could get it.
func (c *CU) Take(m drax.Message) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch m := m.(type) {
	case *drax.UEAdmissionResponse:
		return c.with(m.CuCpUeID, requested, func(ue *UE) error { return c.admit(ue, m) })
	case *drax.PDUAdmissionResponse:
		return c.with(m.CuCpUeID, accepted, func(ue *UE) error { return c.answerPDU(ue, requested, m.Outcome, rejected) })
	case *drax.PDUModificationResponse:
		return c.with(m.CuCpUeID, accepted, func(ue *UE) error { return c.answerPDU(ue, modifying, m.Outcome, accepted) })
	case *drax.UEContextRelease:
		return c.with(m.CuCpUeID, accepted, c.release)
	case *drax.Handover5G:
		return c.handOver(strconv.FormatUint(uint64(m.UeID), 10), func(ue *UE) { ue.Cell, ue.PLMN = m.Target.ID, cmp.Or(m.Target.PLMN, ue.PLMN) })
	case *drax.Handover4G:
		return c.handOver(m.UE, func(ue *UE) { ue.LTECell = m.TargetCell })
	}
	return fmt.Errorf("a CU does not take %s", m.Topic())
}

func (c *CU) with(id uint32, state string, f func(*UE) error) error {
	switch ue := c.ues[id]; {
	case ue == nil:
		return fault.New(ErrNoUE, "there is no UE %d", id)
	case ue.State != state:
		return fault.New(ErrState, "UE %d is %s, not %s", id, ue.State, state)
	default:
		return f(ue)
	}
}

func (c *CU) admit(ue *UE, m *drax.UEAdmissionResponse) error {
	if m.Outcome != drax.Success {
		c.totals.Rejected++
		delete(c.ues, ue.ID)
		return nil
	}
	c.totals.Accepted++
	ue.State = accepted
	ue.RanUeID = m.RanUeID
	ue.PDU = requested
	return errors.Join(c.update(ue), c.publish(&drax.PDUAdmissionRequest{UE: c.about(ue)}))
}

func (c *CU) update(ue *UE) error {
	return c.publish(&drax.UEInfoUpdate{
		UE: c.about(ue), RanUeID: ue.RanUeID, DuUeID: ue.ID, CRNTI: crnti(ue), AmfUeID: uint64(ue.ID), DuID: 1, TMSI: ue.ID,
		GUAMI: drax.GUAMI{PLMN: homePLMN, Region: 1, Set: 1}, Cell: drax.Cell{ID: ue.Cell, PLMN: ue.PLMN},
	})
}

func (c *CU) answerPDU(ue *UE, from string, outcome drax.Outcome, ifRefused string) error {
	switch {
	case ue.PDU != from:
		return fault.New(ErrState, "the PDU session of UE %d is %s, not %s", ue.ID, ue.PDU, from)
	case outcome == drax.Success:
		ue.PDU = accepted
		c.totals.PDUAccepted++
	default:
		ue.PDU = ifRefused
		c.totals.PDURejected++
	}
	return nil
}

// handOver takes the newest of the UEs that have this id from an xApp, since one that restarts allots its ids again.
func (c *CU) handOver(ranUeID string, move func(*UE)) error {
	id, err := strconv.ParseUint(ranUeID, 10, 64)
	var found *UE
	for _, ue := range c.ues {
		if err == nil && ue.State == accepted && ue.RanUeID == id && (found == nil || ue.ID > found.ID) {
			found = ue
		}
	}
	if found == nil {
		return fault.New(ErrNoUE, "no UE has the RAN id %.40q", ranUeID)
	}
	move(found)
	c.totals.Handovers++
	return c.update(found)
}

// Modify has a UE ask to change its PDU session.
func (c *CU) Modify(id uint32) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.with(id, accepted, func(ue *UE) error {
		if ue.PDU != accepted && ue.PDU != modifying {
			return fault.New(ErrState, "the PDU session of UE %d is %s", id, ue.PDU)
		}
		ue.PDU = modifying
		return c.publish(&drax.PDUModificationRequest{UE: c.about(ue)})
	})
}

// Release has an admitted UE leave.
func (c *CU) Release(id uint32) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.with(id, accepted, c.release)
}

// release keeps the UE unless the xApps could be told.
func (c *CU) release(ue *UE) error {
	if ue.PDU == accepted || ue.PDU == modifying {
		if err := c.publish(&drax.PDUReleaseIndication{UE: c.about(ue), SessionIDs: []uint32{session}}); err != nil {
			return err
		}
	}
	if err := c.publish(&drax.UEReleaseIndication{UE: c.about(ue), RanUeID: ue.RanUeID}); err != nil {
		return err
	}
	c.totals.Released++
	delete(c.ues, ue.ID)
	return nil
}

// Sweep removes the UEs that have waited for admission in vain, and those whose stay is over.
func (c *CU) Sweep(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, ue := range c.ues {
		switch age := now.Sub(ue.arrived); {
		case ue.State == requested && age > answerTime:
			c.totals.Unanswered++
			delete(c.ues, ue.ID)
		case ue.State == accepted && ue.stay > 0 && age > ue.stay:
			_ = c.release(ue) // the next sweep tries again
		}
	}
}

// A State is the CU at one moment.
type State struct {
	UEs    []UE   `json:"ues"`
	Totals Totals `json:"totals"`
} // @name CU

// State returns the UEs by id, and the totals.
func (c *CU) State() State {
	c.mu.Lock()
	defer c.mu.Unlock()
	ues := make([]UE, 0, len(c.ues))
	for _, id := range slices.Sorted(maps.Keys(c.ues)) {
		ues = append(ues, *c.ues[id])
	}
	return State{ues, c.totals}
}
