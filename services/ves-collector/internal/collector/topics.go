package collector

import (
	"fmt"
	"strings"
)

// Topics maps each domain to the topics that its events go to. Events of the domain stndDefined go by
// their namespace instead.
type Topics map[string][]string

// DefaultTopics returns the topics of an ONAP installation.
func DefaultTopics() Topics {
	topics := Topics{}
	for route, name := range map[string]string{
		"fault":                     "SEC_FAULT",
		"heartbeat":                 "SEC_HEARTBEAT",
		"other":                     "SEC_OTHER",
		"measurement":               "VES_MEASUREMENT",
		"measurementsForVfScaling":  "VES_MEASUREMENT",
		"notification":              "VES_NOTIFICATION",
		"pnfRegistration":           "VES_PNFREG",
		"3GPP-FaultSupervision":     "SEC_3GPP_FAULTSUPERVISION",
		"3GPP-Heartbeat":            "SEC_3GPP_HEARTBEAT",
		"3GPP-Provisioning":         "SEC_3GPP_PROVISIONING",
		"3GPP-PerformanceAssurance": "SEC_3GPP_PERFORMANCEASSURANCE",
	} {
		topics[route] = []string{"unauthenticated." + name + "_OUTPUT"}
	}
	return topics
}

// ParseTopics reads a map such as "fault=a,b|other=c". A domain may have nothing after its "=". Since
// no name holds "=", commas will do between the domains too.
func ParseTopics(text string) (Topics, error) {
	topics, route := Topics{}, ""
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '|' || r == ',' }) {
		if name, first, begins := strings.Cut(item, "="); begins {
			route, item = strings.TrimSpace(name), first
			topics[route] = nil
		}
		if route == "" {
			return nil, fmt.Errorf("%q has no domain; want domain=name,name|domain=name", item)
		}
		item = strings.TrimSpace(item)
		if item != "" {
			topics[route] = append(topics[route], item)
		}
	}
	return topics, nil
}
