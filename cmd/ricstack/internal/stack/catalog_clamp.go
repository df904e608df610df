package stack

import "fmt"

var clampComponents = []Component{
	{Name: "clamp-runtime", Ports: []Port{{"http", 6969}}, Env: clampEnv},
	{Name: "clamp-participant-http", Ports: []Port{{"http", 6971}}, Env: clampEnv},
	clampK8s,
	clampPolicy,
	{Name: "clamp-participant-sim", Ports: []Port{{"http", 6974}}, Env: clampEnv},
}

// clampK8s is optional because it acts on the cluster of the user's kubeconfig.
var clampK8s = Component{Name: "clamp-participant-k8s", Optional: true, Ports: []Port{{"http", 6972}}, Env: clampEnv}

var clampPolicy = Component{
	Name:  "clamp-participant-policy",
	Ports: []Port{{"http", 6973}},
	Env: func(l Layout) Env {
		env := clampEnv(l)
		env["CONFIG_FILE"] = l.File("clamp-participant-policy.yaml")
		return env
	},
	Files: func(l Layout) map[string]string {
		return map[string]string{"clamp-participant-policy.yaml": fmt.Sprintf(`# control-loop serves both the Policy API and the PAP.
participant:
  policyApiParameters: {hostname: 127.0.0.1, port: %[1]d, useHttps: %[2]t}
  policyPapParameters: {hostname: 127.0.0.1, port: %[1]d, useHttps: %[2]t}
`, l.Port("control-loop", "http"), l.Secrets != "")}
	},
}

func clampEnv(l Layout) Env { return Env{"KAFKA_BROKERS": l.Addr("infra", "kafka")} }
