// Package southbound calls Near-RT RICs in the dialects of A1, directly or through an SDNC A1
// controller. It implements agent.Link. To add a dialect, add an entry to dialects.
package southbound

import (
	"slices"
	"strings"
)

// A dialect is one version of A1's policy routes. They differ in little but where they are.
type dialect struct {
	name   string
	prefix string
	probe  string // a GET below the prefix that only this dialect answers with 2xx
	// typeless marks the dialect in which policies have no type, and stand right below the prefix.
	typeless bool
	// classes are the original's adapters for the dialect, by which a configuration may name it.
	classes []string
}

// dialects are in the order in which they are probed. O-RAN SC's newer mediator has the routes of
// STD 2.0.0; it differs in the key of a type's schema and in its 2xx statuses, and both are accepted.
var dialects = []dialect{
	{name: "STD_2.0.0", prefix: "/A1-P/v2", probe: "/policytypes", classes: []string{"StdA1ClientVersion2", "A1MediatorAdapterI", "A1MediatorAdapterICCSDK"}},
	{name: "STD_1.1.3", prefix: "/A1-P/v1", probe: "/policies", typeless: true, classes: []string{"StdA1ClientVersion1"}},
	{name: "OSC_2.1.0", prefix: "/a1-p", probe: "/healthcheck", classes: []string{"OscA1Client"}},
}

// schemaKeys are the members under which dialects keep a type's schema.
var schemaKeys = []string{"policySchema", "create_schema"}

func find(match func(dialect) bool) (dialect, bool) {
	if i := slices.IndexFunc(dialects, match); i >= 0 {
		return dialects[i], true
	}
	return dialects[0], false
}

// dialectOfClass reads a Java class name such as "org.onap….clients.OscA1Client$Factory".
func dialectOfClass(class string) (dialect, bool) {
	short := strings.TrimSuffix(class[strings.LastIndexByte(class, '.')+1:], "$Factory")
	return find(func(d dialect) bool { return slices.Contains(d.classes, short) })
}
