package engine

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// The keys of an event's AAI that name a target.
const (
	KeyVServer = "vserver.vserver-name"
	KeyVNFID   = "generic-vnf.vnf-id"
	KeyVNFName = "generic-vnf.vnf-name"
	KeyPNF     = "pnf.pnf-name"
)

var targetKeys = map[string]string{
	KeyVServer: KeyVServer, KeyVNFID: KeyVNFID, KeyVNFName: KeyVNFName, KeyPNF: KeyPNF,
	"vm_name": KeyVServer, "vnf_name": KeyVNFName,
}

// rejectionReason returns why an event other than an ABATED is rejected, or "".
func rejectionReason(e controlloop.Event) string {
	kind := strings.ToUpper(e.TargetType)
	switch {
	case !strings.EqualFold(e.Status, controlloop.Onset):
		return fmt.Sprintf("closedLoopEventStatus is %q; want ONSET or ABATED", e.Status)
	case e.RequestID == "":
		return "the event has no requestID"
	case e.AAI == nil:
		return "the event has no AAI"
	case kind != "VM" && kind != "VNF" && kind != "PNF":
		return fmt.Sprintf("target_type is %q; want VM, VNF or PNF", e.TargetType)
	case targetKeys[strings.ToLower(e.Target)] == "":
		return fmt.Sprintf("target is %q; want %s, %s, %s, %s, VM_NAME or VNF_NAME", e.Target, KeyVServer, KeyVNFID, KeyVNFName, KeyPNF)
	case kind == "PNF" && e.AAI[KeyPNF] == "":
		return "AAI has no " + KeyPNF
	case kind != "PNF" && e.AAI[KeyVServer]+e.AAI[KeyVNFID]+e.AAI[KeyVNFName] == "":
		return fmt.Sprintf("AAI has none of %s, %s and %s", KeyVServer, KeyVNFID, KeyVNFName)
	}
	for _, key := range []string{"vserver.is-closed-loop-disabled", "generic-vnf.is-closed-loop-disabled", "pnf.in-maint"} {
		if slices.Contains([]string{"true", "t", "yes", "y"}, strings.ToLower(e.AAI[key])) {
			return fmt.Sprintf("%s is %q", key, e.AAI[key])
		}
	}
	for _, key := range []string{"vserver.prov-status", "generic-vnf.prov-status"} {
		if status, present := e.AAI[key]; present && !strings.EqualFold(status, "ACTIVE") {
			return fmt.Sprintf("%s is %q, not ACTIVE", key, status)
		}
	}
	return ""
}

// entityKey returns the key in AAI that holds the target entity. A VNF is known by its id, even
// when the event points at its name; the inventory can then tell the id.
func entityKey(e controlloop.Event) (key string, lookUp bool) {
	key = targetKeys[strings.ToLower(e.Target)]
	if key == KeyVNFName {
		return KeyVNFID, true
	}
	return key, false
}

// fingerprint is the same for ONSETs that differ only in their request and their times.
func fingerprint(e controlloop.Event) string {
	e.RequestID, e.AlarmStart, e.AlarmEnd = "", "", ""
	text, _ := jsondoc.Encode(e) // only strings are left
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}
