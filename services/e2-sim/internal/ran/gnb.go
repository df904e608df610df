package ran

import (
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/e2smni"
)

const (
	maxGNBs = 4096
	// maxName is what RMR has room for in a meid.
	maxName = 31
	// firstID is the id of the gNB in O-RAN SC's guides.
	firstID = 0xb5c67788
)

// testPLMN is MCC 001 and MNC 01.
var testPLMN = [3]byte{0x00, 0xf1, 0x10}

// A GNB is a simulated node.
type GNB struct {
	Name string
	Node e2smni.Node
}

// ParseGNBs reads a list of names, or a number of gNBs to make names for. A name that does not spell
// an id gets one from its checksum.
func ParseGNBs(text string) ([]GNB, error) {
	names := strings.Fields(strings.ReplaceAll(text, ",", " "))
	count, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		count = len(names)
	}
	if count < 1 || count > maxGNBs {
		return nil, fmt.Errorf("got %d gNBs, want 1 to %d", count, maxGNBs)
	}
	if err == nil {
		names = nil
		for i := range uint32(count) {
			names = append(names, fmt.Sprintf("gnb_001_001_%08x", firstID+i))
		}
	}
	var gnbs []GNB
	taken := map[e2smni.Node]string{}
	for _, name := range names {
		node, ok := e2smni.ParseGNB(name)
		if !ok {
			node = e2smni.Node{GNB: true, PLMN: testPLMN, ID: crc32.ChecksumIEEE([]byte(name)), Bits: 32}
		}
		switch {
		case len(name) > maxName:
			return nil, fmt.Errorf("%q is longer than the %d bytes of an RMR meid", name, maxName)
		case taken[node] != "":
			return nil, fmt.Errorf("%q and %q have the same id", taken[node], name)
		}
		taken[node] = name
		gnbs = append(gnbs, GNB{name, node})
	}
	return gnbs, nil
}
