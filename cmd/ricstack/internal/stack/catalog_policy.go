package stack

import "fmt"

var policyComponents = []Component{policyAgent}

var policyAgent = Component{
	Name:  "policy-agent",
	Ports: []Port{{"http", 8081}},
	Env: func(l Layout) Env {
		return Env{"CONFIG_FILE": l.File("policy-agent.json"), "RIC_SUPERVISION_INTERVAL": "1s"}
	},
	Files: func(l Layout) map[string]string {
		return map[string]string{"policy-agent.json": fmt.Sprintf(`{
  "config": {
    "ric": [
      { "name": "ric1", "baseUrl": %q, "customAdapterClass": "OscA1Client", "managedElementIds": [] }
    ]
  }
}
`, l.URL("a1-mediator"))}
	},
}
