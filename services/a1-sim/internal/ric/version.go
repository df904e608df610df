package ric

import (
	"fmt"
	"slices"
)

// A Version is a dialect of A1.
type Version string

// The dialects. STD 1.1.3 has no policy types: its policies have the type "".
const (
	OSC  Version = "OSC_2.1.0"
	STD1 Version = "STD_1.1.3"
	STD2 Version = "STD_2.0.0"
)

// UnmarshalText accepts the name of a dialect.
func (v *Version) UnmarshalText(text []byte) error {
	if !slices.Contains([]Version{OSC, STD1, STD2}, Version(text)) {
		return fmt.Errorf("want %s, %s or %s", OSC, STD1, STD2)
	}
	*v = Version(text)
	return nil
}

// typeMembers lists what a policy type must hold, with the schema of its policies first.
func (v Version) typeMembers() []string {
	if v == OSC {
		return []string{"create_schema", "name", "description", "policy_type_id"}
	}
	return []string{"policySchema"}
}

// firstStatus is the status of a policy that has just been put.
func (v Version) firstStatus() string {
	if v == STD1 {
		return `{"enforceStatus":"UNDEFINED"}`
	}
	return `{"enforceStatus":"NOT_ENFORCED","enforceReason":"OTHER_REASON"}`
}
