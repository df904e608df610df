package originals

import (
	"strings"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

const (
	qosSchema = `{"$schema": "http://json-schema.org/draft-07/schema#", "type": "object", "required": ["threshold"],
		"properties": {"threshold": {"type": "integer"}}}`
	stdType = `{"policySchema": ` + qosSchema + `, "statusSchema": {"type": "object"}}`
	oscType = `{"name": "qos", "description": "QoS", "policy_type_id": 20008, "create_schema": ` + qosSchema + `}`
)

func sim(version string) func(testing.TB, side) *rig {
	return func(t testing.TB, s side) *rig { return startSim(t, s, version) }
}

// dialects starts a simulator of each dialect, with types.
func dialects(t testing.TB, s side) []*rig {
	rics := []*rig{startSim(t, s, "STD_2.0.0"), startSim(t, s, "OSC_2.1.0"), startSim(t, s, "STD_1.1.3")}
	for _, id := range []string{"QoS_1.0.0", "QoS_1.2.0", "QoS_2.0.0"} {
		rics[0].Put("/policytype?id="+id, stdType).Want(201)
	}
	rics[1].Put("/policytype?id=20008", oscType).Want(201)
	return rics
}

var suites = []struct {
	script, daemon string
	comparison
	start func(testing.TB, side) *rig
}{
	{"a1-mediator", "a1-mediator", comparison{anyOrder: true, anyWording: true}, startMediator},
	{"a1-sim-osc", "a1-sim", comparison{}, sim("OSC_2.1.0")},
	{"a1-sim-std1", "a1-sim", comparison{}, sim("STD_1.1.3")},
	{"a1-sim-std2", "a1-sim", comparison{}, sim("STD_2.0.0")},
	{"ics", "ics", comparison{anyOrder: true, anyWording: true}, startICS},
	{"policy-agent", "policy-agent", comparison{anyOrder: true, anyWording: true}, func(t testing.TB, s side) *rig {
		return startAgent(t, s, dialects(t, ours)...)
	}},
	{"dmaap-mediator-producer", "dmaap-mediator-producer", comparison{anyWording: true}, func(t testing.TB, s side) *rig {
		return startProducer(t, s, "dmaap-mediator-producer", harness.StartDaemon(t, "ics", nil))
	}},
	{"pm-producer", "pm-producer", comparison{anyWording: true}, func(t testing.TB, s side) *rig {
		return startPMProducer(t, s, harness.StartDaemon(t, "ics", nil), harness.ReadFile(t, "testdata/report.json"))
	}},
}

func TestSameAnswers(t *testing.T) {
	for _, suite := range suites {
		t.Run(suite.script, func(t *testing.T) {
			need(t, suite.daemon)
			readScript(t, suite.script+".txt").run(t, suite.comparison, suite.start(t, original), suite.start(t, ours))
		})
	}
}

// TestDifferencesAreOnThePages needs no original.
func TestDifferencesAreOnThePages(t *testing.T) {
	listed := func(page string) string {
		_, section, _ := strings.Cut(harness.ReadFile(t, harness.Root(), "docs", page+".md"), "\n## Differences from the ")
		return section
	}
	for _, suite := range suites {
		script, section := readScript(t, suite.script+".txt"), listed(suite.daemon)+listed("originals")
		for _, d := range script.allDeliberate() {
			if d.reason == "" || !strings.Contains(section, d.reason) {
				t.Errorf("%s:%d: the differences in docs/%s.md lack %q", script.file, d.line, suite.daemon, d.reason)
			}
		}
	}
}
