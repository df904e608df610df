package drax

import "encoding/json"

// An Outcome is an xApp's decision.
type Outcome uint32

// The outcomes. Success is zero, so a message without an outcome is refused rather than read as one.
const (
	Success Outcome = 0
	Failure Outcome = 1
)

// A Cell is an NR cell global identifier.
type Cell struct {
	ID   uint64
	PLMN string
}

func (c *Cell) fields() []field { return []field{optional(1, &c.ID), optional(2, &c.PLMN)} }

// A GUAMI identifies an AMF.
type GUAMI struct {
	PLMN                 string
	Region, Set, Pointer uint32
}

func (g *GUAMI) fields() []field {
	return []field{optional(1, &g.PLMN), optional(2, &g.Region), optional(3, &g.Set), optional(4, &g.Pointer)}
}

// head is how most messages start.
func (ue *UE) head(rest ...field) []field {
	return append([]field{required(1, &ue.CuCpName), optional(2, &ue.CuCpUeID)}, rest...)
}

// A UEAdmissionRequest asks whether a UE may connect. A UE's life is:
//
//	CU → xApp  UEAdmissionRequest      xApp → CU  UEAdmissionResponse
//	CU → xApp  UEInfoUpdate
//	CU → xApp  PDUAdmissionRequest     xApp → CU  PDUAdmissionResponse
//	CU → xApp  PDUModificationRequest  xApp → CU  PDUModificationResponse
//	CU → xApp  PDUReleaseIndication
//	CU → xApp  UEReleaseIndication     perhaps after the xApp's UEContextRelease
type UEAdmissionRequest struct {
	UE
	DuID          uint64
	Cell          Cell
	CRNTI, DuUeID uint32
	ExtraInfo     []byte
}

// Topic is UE-ADMISSION-REQUEST.
func (*UEAdmissionRequest) Topic() string { return "UE-ADMISSION-REQUEST" }

func (m *UEAdmissionRequest) fields() []field {
	return []field{
		required(1, &m.CuCpName), optional(2, &m.DuID), optional(3, m.Cell.fields()), optional(4, &m.CRNTI),
		optional(5, &m.CuCpUeID), optional(6, &m.DuUeID), optional(7, &m.ExtraInfo),
	}
}

// A UEAdmissionResponse accepts a UE, and gives it its RanUeID, or rejects it.
type UEAdmissionResponse struct {
	UE
	RanUeID uint64
	Outcome Outcome
}

// Topic is UE-ADMISSION-RESPONSE.
func (*UEAdmissionResponse) Topic() string { return "UE-ADMISSION-RESPONSE" }

func (m *UEAdmissionResponse) fields() []field {
	return m.head(optional(3, &m.RanUeID), required(4, (*uint32)(&m.Outcome)))
}

// A UEInfoUpdate tells a UE's current identifiers.
type UEInfoUpdate struct {
	UE
	RanUeID         uint64
	DuUeID, CRNTI   uint32
	AmfUeID, DuID   uint64
	DuGUID, AmfGUID string
	TMSI            uint32
	GUAMI           GUAMI
	Cell            Cell
}

// Topic is UE-INFO-UPDATE-INDICATION.
func (*UEInfoUpdate) Topic() string { return "UE-INFO-UPDATE-INDICATION" }

func (m *UEInfoUpdate) fields() []field {
	return m.head(
		optional(3, &m.RanUeID), optional(4, &m.DuUeID), optional(5, &m.CRNTI), optional(6, &m.AmfUeID), optional(7, &m.DuID),
		optional(8, &m.DuGUID), optional(9, &m.AmfGUID), optional(10, &m.TMSI), optional(11, m.GUAMI.fields()), optional(12, m.Cell.fields()),
	)
}

// A UEReleaseIndication says that a UE has gone.
type UEReleaseIndication struct {
	UE
	RanUeID uint64
}

// Topic is UE-RELEASE-INDICATION.
func (*UEReleaseIndication) Topic() string { return "UE-RELEASE-INDICATION" }

func (m *UEReleaseIndication) fields() []field { return m.head(optional(3, &m.RanUeID)) }

// A UEContextRelease tells the CU to release a UE.
type UEContextRelease UEReleaseIndication

// Topic is UE-CONTEXT-RELEASE.
func (*UEContextRelease) Topic() string { return "UE-CONTEXT-RELEASE" }

func (m *UEContextRelease) fields() []field { return (*UEReleaseIndication)(m).fields() }

// A PDUAdmissionRequest asks whether a UE may set up PDU sessions.
type PDUAdmissionRequest struct {
	UE
	// NGAP is the core network's request as a nested protobuf message, which is passed on unread.
	NGAP []byte
}

// Topic is PDU-SESSION-ADM-REQ.
func (*PDUAdmissionRequest) Topic() string { return "PDU-SESSION-ADM-REQ" }

func (m *PDUAdmissionRequest) fields() []field { return m.head(optional(3, &m.NGAP)) }

// A PDUModificationRequest asks whether a UE's PDU sessions may change.
type PDUModificationRequest PDUAdmissionRequest

// Topic is PDU-SESSION-MOD-REQ.
func (*PDUModificationRequest) Topic() string { return "PDU-SESSION-MOD-REQ" }

func (m *PDUModificationRequest) fields() []field { return (*PDUAdmissionRequest)(m).fields() }

// A PDUAdmissionResponse answers a [PDUAdmissionRequest].
type PDUAdmissionResponse struct {
	UE
	Outcome Outcome
}

// Topic is PDU-SESSION-ADM-RESP.
func (*PDUAdmissionResponse) Topic() string { return "PDU-SESSION-ADM-RESP" }

func (m *PDUAdmissionResponse) fields() []field { return m.head(required(3, (*uint32)(&m.Outcome))) }

// A PDUModificationResponse answers a [PDUModificationRequest].
type PDUModificationResponse PDUAdmissionResponse

// Topic is PDU-SESSION-MOD-RESP.
func (*PDUModificationResponse) Topic() string { return "PDU-SESSION-MOD-RESP" }

func (m *PDUModificationResponse) fields() []field { return (*PDUAdmissionResponse)(m).fields() }

// A PDUReleaseIndication says that PDU sessions have ended.
type PDUReleaseIndication struct {
	UE
	SessionIDs []uint32
}

// Topic is PDU-SESSION-RELEASE-IND.
func (*PDUReleaseIndication) Topic() string { return "PDU-SESSION-RELEASE-IND" }

func (m *PDUReleaseIndication) fields() []field {
	return m.head(optional(3, []field{optional(1, &m.SessionIDs)}))
}

// A Handover4G moves a UE between LTE cells.
type Handover4G struct {
	// UE is the id that dRAX calls ueIdx in its API, and ueRicId on the wire.
	UE                     string
	SourceCell, TargetCell string
}

// Topic is Topic_OPENRAN_COMMANDS.OranController.
func (*Handover4G) Topic() string { return "Topic_OPENRAN_COMMANDS.OranController" }

func (m *Handover4G) fields() []field {
	command, originator := uint32(1), "HandoverManager"
	return []field{
		required(1, &command), required(2, &originator),
		required(3, []field{required(2, &m.TargetCell), required(3, &m.SourceCell), required(10, &m.UE)}),
	}
}

// A Handover5G moves a UE to an NR cell. It is answered on Kafka, with a [HandoverResponse].
type Handover5G struct {
	// RequestorID is the xApp's, and InstanceID this request's.
	RequestorID, InstanceID uint32
	UeID, ActionID          uint32
	Target                  Cell
}

// Topic is 5G_RAN_CTRL_INFO.
func (*Handover5G) Topic() string { return "5G_RAN_CTRL_INFO" }

func (m *Handover5G) fields() []field {
	return []field{optional(1, &m.RequestorID), optional(2, &m.InstanceID), optional(3, &m.UeID), optional(4, &m.ActionID), required(5, m.Target.fields())}
}

// HandoverResponseTopic is the Kafka topic of [HandoverResponse].
const HandoverResponseTopic = "accelleran.drax.5g.ric.raw.ran_control_response"

// A HandoverResponse is the JSON that acknowledges a [Handover5G].
type HandoverResponse struct {
	RequestorID uint32 `json:"RIC_REQUESTOR"`
	InstanceID  uint32 `json:"RIC_INSTANCE"`
	Control     struct {
		RequestorID uint32          `json:"RicRequestorId"`
		InstanceID  uint32          `json:"RicInstanceId"`
		ActionID    uint32          `json:"RicControlActionId"`
		Timestamp   json.RawMessage `json:"Timestamp,omitempty"` // of a form that is not documented
	} `json:"E2apRanControlRsp"`
}
