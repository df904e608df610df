package drax_test

import (
	"encoding/hex"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/drax"
)

var (
	ue        = drax.UE{CuCpName: "cu", CuCpUeID: 7}
	cell      = drax.Cell{ID: 1 << 35, PLMN: "00101"}
	published = time.UnixMilli(1000)
)

// The bytes were written by Python's protobuf: from drax5g.proto, and for 4G from dRAX's field numbers.
var vectors = []struct {
	subject string
	message drax.Message
	hex     string
}{
	{
		"cu.UE-ADMISSION-REQUEST", &drax.UEAdmissionRequest{UE: ue, DuID: 1, Cell: cell, CRNTI: 2, DuUeID: 3, ExtraInfo: []byte("x")},
		"0a1f0a02637510011a0e08808080808001120530303130312002280730033a017810e807",
	},
	{"cu.UE-ADMISSION-RESPONSE", &drax.UEAdmissionResponse{UE: ue, RanUeID: 9}, "0a0a0a02637510071809200010e807"},
	{
		"cu.UE-INFO-UPDATE-INDICATION", &drax.UEInfoUpdate{
			UE: ue, RanUeID: 1, DuUeID: 2, CRNTI: 3, AmfUeID: 4, DuID: 5, DuGUID: "d", AmfGUID: "a", TMSI: 6,
			GUAMI: drax.GUAMI{PLMN: "p", Region: 1, Set: 2, Pointer: 3}, Cell: cell,
		},
		"0a330a0263751007180120022803300438054201644a016150065a090a0170100118022003620e088080808080011205303031303110e807",
	},
	{"cu.UE-RELEASE-INDICATION", &drax.UEReleaseIndication{UE: ue, RanUeID: 9}, "0a080a0263751007180910e807"},
	{"cu.UE-CONTEXT-RELEASE", &drax.UEContextRelease{UE: ue, RanUeID: 9}, "0a080a0263751007180910e807"},
	{"cu.PDU-SESSION-ADM-REQ", &drax.PDUAdmissionRequest{UE: ue, NGAP: []byte{8, 1}}, "0a0a0a02637510071a02080110e807"},
	{"cu.PDU-SESSION-MOD-REQ", &drax.PDUModificationRequest{UE: ue, NGAP: []byte{8, 1}}, "0a0a0a02637510071a02080110e807"},
	{"cu.PDU-SESSION-ADM-RESP", &drax.PDUAdmissionResponse{UE: ue, Outcome: drax.Failure}, "0a080a0263751007180110e807"},
	{"cu.PDU-SESSION-MOD-RESP", &drax.PDUModificationResponse{UE: ue, Outcome: drax.Failure}, "0a080a0263751007180110e807"},
	{"cu.PDU-SESSION-RELEASE-IND", &drax.PDUReleaseIndication{UE: ue, SessionIDs: []uint32{1, 300}}, "0a0d0a02637510071a050a0301ac0210e807"},
	{
		"5G_RAN_CTRL_INFO", &drax.Handover5G{RequestorID: 1, InstanceID: 2, UeID: 3, ActionID: 4, Target: cell},
		"0a1808011002180320042a0e088080808080011205303031303110e807",
	},
	{
		"Topic_OPENRAN_COMMANDS.OranController", &drax.Handover4G{UE: "ue", SourceCell: "a", TargetCell: "b"},
		"0801120f48616e646f7665724d616e616765721a0a1201621a016152027565",
	},
}

func empty(m drax.Message) drax.Message {
	return reflect.New(reflect.TypeOf(m).Elem()).Interface().(drax.Message)
}

func TestVectors(t *testing.T) {
	for _, v := range vectors {
		if subject, err := drax.Subject(v.message); subject != v.subject || drax.Pattern(v.message) != strings.Replace(v.subject, "cu.", "*.", 1) {
			t.Errorf("%s: got the subject %s, %v, and the pattern %s", v.subject, subject, err, drax.Pattern(v.message))
		}
		if got := hex.EncodeToString(drax.Marshal(v.message, published)); got != v.hex {
			t.Errorf("%s:\n got %s\nwant %s", v.subject, got, v.hex)
		}
		const unknownFields = "7a0100" + "7d00000000"
		payload, _ := hex.DecodeString(v.hex + unknownFields)
		got := empty(v.message)
		if err := drax.Unmarshal(payload, got); err != nil || !cmp.Equal(got, v.message) {
			t.Errorf("%s: got %+v, %v", v.subject, got, err)
		}
	}
}

func TestUnmarshalRefusesBadPayloads(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "field 1 is missing",
		"0a060a0263751007":             "field 4 is missing", // and so not a success
		"0a0a0a0263":                   "unexpected EOF",
		"0a0408012000":                 "numbering the fields differently",
		"0a0c0a0263751080808080102000": "does not fit 32 bits",
	} {
		payload, _ := hex.DecodeString(text)
		if err := drax.Unmarshal(payload, new(drax.UEAdmissionResponse)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", text, err, want)
		}
	}
}

func TestHandoverResponse(t *testing.T) {
	const text = `{"RIC_REQUESTOR":1,"RIC_INSTANCE":2,"E2apRanControlRsp":{"RicRequestorId":1,"RicInstanceId":2,"RicControlActionId":3,"Timestamp":4}}`
	var r drax.HandoverResponse
	err := json.Unmarshal([]byte(text), &r)
	if again, _ := json.Marshal(r); err != nil || r.InstanceID != 2 || string(again) != text {
		t.Errorf("got %s, %v", again, err)
	}
}

func FuzzUnmarshal(f *testing.F) {
	for i, v := range vectors {
		payload, _ := hex.DecodeString(v.hex)
		f.Add(uint8(i), payload)
	}
	f.Fuzz(func(t *testing.T, kind uint8, payload []byte) {
		m := empty(vectors[int(kind)%len(vectors)].message)
		if drax.Unmarshal(payload, m) != nil {
			return
		}
		written, again := drax.Marshal(m, published), empty(m)
		if err := drax.Unmarshal(written, again); err != nil || !cmp.Equal(drax.Marshal(again, published), written) {
			t.Errorf("%+v is read back as %+v, %v", m, again, err)
		}
	})
}
