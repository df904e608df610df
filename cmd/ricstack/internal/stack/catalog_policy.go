package stack

import (
	"fmt"
	"strings"
)

var policyComponents = []Component{a1Sim, policyAgent}

var a1Sim = Component{Name: "a1-sim", Optional: true, Ports: []Port{{"http", 8086}}}

var policyAgent = Component{
	Name:  "policy-agent",
	Ports: []Port{{"http", 8081}},
	Env: func(l Layout) Env {
		return Env{"CONFIG_FILE": l.File("policy-agent.json"), "RIC_SUPERVISION_INTERVAL": "1s"}
	},
	Files: func(l Layout) map[string]string {
		rics := []string{fmt.Sprintf(`{ "name": "ric1", "baseUrl": %q, "customAdapterClass": "OscA1Client", "managedElementIds": [] }`, l.URL("a1-mediator"))}
		if l.Runs(a1Sim.Name) {
			// The agent finds its dialect, which "--env a1-sim:A1_VERSION=…" may have changed.
			rics = append(rics, fmt.Sprintf(`{ "name": "ric2", "baseUrl": %q, "managedElementIds": [] }`, l.URL(a1Sim.Name)))
		}
		if l.Runs(peSim.Name) {
			rics = append(rics, fmt.Sprintf(`{ "name": %q, "baseUrl": %q, "customAdapterClass": "OscA1Client", "managedElementIds": [] }`, peSimRIC, l.URL(peSim.Name)))
		}
		return map[string]string{"policy-agent.json": fmt.Sprintf(`{
  "config": {
    "ric": [
      %s
    ]
  }
}
`, strings.Join(rics, ",\n      "))}
	},
}
