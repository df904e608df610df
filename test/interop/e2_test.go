package interop

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/aper"
	"github.com/ricstack/ricstack/pkg/e2ap"
	"github.com/ricstack/ricstack/pkg/x2ap"
	"github.com/ricstack/ricstack/test/harness"
)

// TestPycrate has an ASN.1 compiler's codecs read each of our messages and encode it to the same
// octets. It then adds unknown elements and optional components, which we must skip.
func TestPycrate(t *testing.T) {
	python := harness.Python(t, "pycrate==0.8.1")
	id := e2ap.ID{Requestor: 65535, Instance: 256, Function: 4095}
	const ids = "ricRequestorID=65535 ricInstanceID=256 RANfunctionID=4095 "
	ue := x2ap.UE{MeNBID: 4095, MeNBIDExtension: aper.Some[int64](70000), SgNBID: aper.Some[uint32](65536)}
	const ueIDs = "UE-X2AP-ID=4095 UE-X2AP-ID-Extension=70000 SgNB-UE-X2AP-ID=65536 "
	s1 := x2ap.Bearer{ID: 15, Resources: x2ap.Resources{PDCP: true, SCG: true}, SgNBTerminated: true, Tunnel: x2ap.Tunnel{Address: []byte{192, 0, 2, 1}, TEID: 0xfffffffe}}
	x2 := x2ap.Bearer{ID: 16, Resources: x2ap.Resources{MCG: true}, Tunnel: x2ap.Tunnel{Address: bytes.Repeat([]byte{0xab}, 20), TEID: 7}}
	bearers := "e-RAB-ID=15 e-RAB-ID=16 transportLayerAddress=c0000201/32 gTP-TEID=fffffffe gTP-TEID=00000007 transportLayerAddress=" + strings.Repeat("ab", 20) + "/160 "
	// pycrate cannot read an element that follows a fragmented one, even in its own encoding. It can write
	// that, and does when it reverses the order.
	long := bytes.Repeat([]byte{1, 2, 3}, 30000)

	cases := []struct {
		name   string
		m      e2ap.Message
		values string
	}{
		{"RICsubscriptionRequest", &e2ap.SubscriptionRequest{ID: id, Trigger: []byte{9}, Actions: []e2ap.Action{
			{ID: 255, Type: e2ap.Insert, Subsequent: aper.Some(e2ap.Subsequent{After: 10 * time.Millisecond})},
			{Type: e2ap.Policy, Definition: []byte{7}, Subsequent: aper.Some(e2ap.Subsequent{Halt: true, After: time.Minute})},
		}}, ids + "ricEventTriggerDefinition=09 ricActionID=255 ricActionType=insert ricActionType=policy ricActionDefinition=07 ricTimeToWait=w10ms ricTimeToWait=w60s ricSubsequentActionType=wait"},
		{"RICsubscriptionResponse", &e2ap.SubscriptionResponse{ID: id, Admitted: []uint8{1, 2}, Refused: []e2ap.Refusal{{Action: 3, Cause: e2ap.CauseDuplicateAction}}},
			ids + "ricActionID=1 ricActionID=2 ricActionID=3 ricRequest=duplicate-action"},
		{"RICsubscriptionFailure", &e2ap.SubscriptionFailure{ID: id, Cause: e2ap.Cause{Value: 16}}, ids + "ricRequest=duplicate-ric-request-id"},
		{"RICsubscriptionDeleteRequest", &e2ap.DeleteRequest{ID: id}, ids},
		{"RICsubscriptionDeleteResponse", &e2ap.DeleteResponse{ID: id}, ids},
		{"RICsubscriptionDeleteFailure", &e2ap.DeleteFailure{ID: id, Cause: e2ap.Cause{Group: 5, Value: 2}}, ids + "misc=om-intervention"},
		{"RICindication", &e2ap.Indication{ID: id, Action: 4, Sequence: aper.Some[uint16](9), Type: e2ap.Insert, Header: []byte{}, Message: long},
			ids + "RICactionID=4 RICindicationSN=9 RICindicationType=insert RICindicationMessage=" + hex.EncodeToString(long)},
		{"RICcontrolRequest", &e2ap.ControlRequest{ID: id, CallProcessID: []byte{5}, Header: []byte{6}, Message: long[:200], Ack: aper.Some(true)},
			ids + "RICcallProcessID=05 RICcontrolHeader=06 RICcontrolAckRequest=ack RICcontrolMessage=" + hex.EncodeToString(long[:200])},
		{"RICcontrolAcknowledge", &e2ap.ControlAcknowledge{ID: id, Outcome: []byte{8}}, ids + "RICcontrolOutcome=08"},
		{"RICcontrolFailure", &e2ap.ControlFailure{ID: id, CallProcessID: []byte{5}, Cause: e2ap.CauseTimerExpired}, ids + "ricRequest=control-timer-expired"},
		{"SgNBAdditionRequest", &x2ap.AdditionRequest{
			UE: ue, Encryption: 0xe001, Integrity: 0xc000, Key: [32]byte{31: 1}, Downlink: 1e10, RRC: []byte{0}, Profile: 256, PLMN: [3]byte{0, 0xf1, 0x10}, Cell: 1<<28 - 1,
			Bearers: []x2ap.RequestedBearer{{Bearer: s1, DRB: 32, QoS: x2ap.QoS{QCI: 255, Priority: 15, MayPreempt: true}}, {Bearer: x2, DRB: 1, QoS: x2ap.QoS{Preemptable: true}}},
		}, ueIDs + bearers + "nRencryptionAlgorithms=e001/16 SgNBSecurityKey=1/256 uEaggregateMaximumBitRateDownlink=10000000000 drb-ID=32 qCI=255 " +
			"priorityLevel=15 rlc-Mode=rlc-am SubscriberProfileIDforRFP=256 pLMN-Identity=00f110 eUTRANcellIdentifier=fffffff/28"},
		{"SgNBAdditionRequestAcknowledge", &x2ap.AdditionAcknowledge{UE: ue, Bearers: []x2ap.Bearer{s1, x2}, RRC: []byte{0, 0}}, ueIDs + bearers + "SgNBtoMeNBContainer=0000"},
		{"SgNBAdditionRequestReject", &x2ap.AdditionReject{UE: ue, Cause: x2ap.CauseOMIntervention}, ueIDs + "misc=om-intervention"},
	}

	var input strings.Builder
	var pdus []string
	for _, c := range cases {
		pdu, err := c.m.AppendBinary(nil)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		pdus = append(pdus, hex.EncodeToString(pdu))
		fmt.Fprintf(&input, "%s %x\n", map[bool]string{true: "E2AP", false: "X2AP"}[strings.HasPrefix(c.name, "RIC")], pdu)
	}
	cmd := exec.Command(python, filepath.Join(harness.Root(), "test/interop/testdata/e2_pycrate.py"))
	cmd.Stdin = strings.NewReader(input.String())
	answers := json.NewDecoder(strings.NewReader(harness.RunCommand(t, cmd).Want(0).Stdout))

	for i, c := range cases {
		var got struct {
			Name, Again, Enriched string
			Values                []string
		}
		if err := answers.Decode(&got); err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if got.Name != c.name || got.Again != pdus[i] {
			t.Errorf("%s: pycrate made a %s of %.300s, and encoded it as %.300s", c.name, got.Name, pdus[i], got.Again)
		}
		for value := range strings.FieldsSeq(c.values) {
			if !slices.Contains(got.Values, value) {
				t.Errorf("%s: pycrate did not read %.80s, but %.80q", c.name, value, got.Values)
			}
		}
		enriched, _ := hex.DecodeString(got.Enriched)
		back := reflect.New(reflect.TypeOf(c.m).Elem()).Interface().(e2ap.Message)
		if err := back.Decode(enriched); err != nil || len(got.Enriched) <= len(got.Again) {
			t.Errorf("%s: %v in %.300s", c.name, err, got.Enriched)
		} else if diff := cmp.Diff(c.m, back); diff != "" {
			t.Errorf("%s with pycrate's additions (-want +got):\n%s", c.name, diff)
		}
	}
}
