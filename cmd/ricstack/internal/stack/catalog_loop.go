package stack

var loopComponents = []Component{controlLoop, loopResponder}

// loopResponder is optional because it would answer in place of a real SDNR or APPC.
var loopResponder = Component{
	Name:     "loop-responder",
	Optional: true,
	Ports:    []Port{{"http", 9697}},
	Env:      func(l Layout) Env { return Env{"KAFKA_BROKERS": l.Addr("infra", "kafka")} },
}

// Other components add their loops as files in the folder "loops".
var controlLoop = Component{
	Name:  "control-loop",
	Ports: []Port{{"http", 9696}},
	Env: func(l Layout) Env {
		return Env{"KAFKA_BROKERS": l.Addr("infra", "kafka"), "POLICY_DIR": l.File("loops"), "POLICY_AGENT_URL": l.URL("policy-agent")}
	},
	Files: func(Layout) map[string]string { return map[string]string{"loops/a1-policy.yaml": a1PolicyLoop} },
}

const a1PolicyLoop = `# Keeps an A1 policy for as long as an alarm lasts. The ONSET's payload is the policy.
controlLoop:
  version: 2.0.0
  controlLoopName: ControlLoop-A1-Policy
  resources:
    - resourceName: near-rt-ric
  trigger_policy: put
  timeout: 0
  abatement: true
  abated_policy: delete

policies:
  - id: put
    name: Put the policy
    actor: A1
    recipe: PutPolicy
    target: PNF
    retry: 5
    timeout: 30
  - id: delete
    name: Delete the policy
    actor: A1
    recipe: DeletePolicy
    target: PNF
    retry: 30
    timeout: 30
`
