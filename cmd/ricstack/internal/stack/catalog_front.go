package stack

import "strings"

// Gateway is the name of the component that serves the console and every other component's API.
const Gateway = "gateway"

// The gateway comes last, so that it is the first to stop.
var frontComponents = []Component{{Name: "rapp-catalogue", Ports: []Port{{"http", 8680}}}, gateway}

var gateway = Component{
	Name:  Gateway,
	Ports: []Port{{"http", 9090}},
	Env: func(l Layout) Env {
		daemons := make([]string, len(l.running))
		for i, name := range l.running {
			daemons[i] = name + "=" + l.URL(name)
		}
		return Env{"DAEMON_URLS": strings.Join(daemons, ","), "CONFIG_FILE": l.File("gateway.yaml")}
	},
	Files: func(Layout) map[string]string {
		return map[string]string{"gateway.yaml": `# Every component is already served under /api/NAME. Routes to servers of your own go here:
spring:
  cloud:
    gateway:
      routes:
#       - id: my-rapp
#         uri: http://127.0.0.1:8000
#         predicates: [Path=/my-rapp/**]
#         filters: [StripPrefix=1]
`}
	},
}
