package stack

import "fmt"

var (
	nearRTComponents = []Component{a1Mediator}
	xappComponents   = []Component{thresholdXApp}
)

var a1Mediator = Component{
	Name:  "a1-mediator",
	Ports: []Port{{"http", 10000}, {"rmr", 4562}},
	Env:   func(l Layout) Env { return rmrEnv(l, "a1-mediator") },
	Files: func(l Layout) map[string]string {
		return map[string]string{"routes.rt": fmt.Sprintf(`# RMR routes of the local stack. Changes take effect when the file is saved.
newrt|start
# Policies of every type, and job data, go to the xApp. To single out a type, put its id for -1.
mse|20010|-1|%[1]s
mse|20017|-1|%[1]s
# What xApps send to the A1 mediator.
mse|20011|-1|%[2]s
mse|20012|-1|%[2]s
mse|20013|-1|%[2]s
mse|20015|-1|%[2]s
newrt|end
`, l.Addr("threshold-xapp", "rmr"), l.Addr("a1-mediator", "rmr"))}
	},
}

// thresholdXApp is optional because its RMR port is the one that a user's own xApp would take.
var thresholdXApp = Component{
	Name:     "threshold-xapp",
	Optional: true,
	Ports:    []Port{{"http", 8091}, {"rmr", 4560}},
	Env:      func(l Layout) Env { return rmrEnv(l, "threshold-xapp") },
}

func rmrEnv(l Layout, component string) Env {
	return Env{
		"RMR_PORT": fmt.Sprint(l.Port(component, "rmr")), "RMR_BIND_IF": "127.0.0.1", "RMR_SRC_ID": "127.0.0.1",
		"RMR_SEED_RT": l.File("routes.rt"), "RMR_RTG_SVC": "-1",
	}
}
