package stack

import "fmt"

var (
	nearRTComponents = []Component{xappManager, a1Mediator}
	xappComponents   = []Component{thresholdXApp, steeringXApp}
)

// xappManager has the ports at which an xApp without settings looks for it.
var xappManager = Component{
	Name:  "xapp-manager",
	Ports: []Port{{"http", 8080}, {"rmr", 4561}},
	Env: func(l Layout) Env {
		env := rmrEnv(l, "xapp-manager")
		env["A1_MEDIATOR_RMR_ADDR"] = l.Addr("a1-mediator", "rmr")
		return env
	},
}

var a1Mediator = Component{
	Name:  "a1-mediator",
	Ports: []Port{{"http", 10000}, {"rmr", 4562}, {"rmr-route", 4563}},
	Env: func(l Layout) Env {
		env := routedEnv(l, "a1-mediator")
		if !l.Runs("xapp-manager") { // it takes policies all the same, and has nowhere to send them
			env["RMR_RTG_SVC"] = "-1"
		}
		if l.Runs("ics") {
			env["ICS_URL"] = l.URL("ics")
		}
		return env
	},
}

// thresholdXApp leaves RMR's default port to the user's own xApp.
var thresholdXApp = Component{
	Name:     "threshold-xapp",
	Optional: true,
	Ports:    []Port{{"http", 8091}, {"rmr", 4570}, {"rmr-route", 4571}},
	Env:      func(l Layout) Env { return xappEnv(l, "threshold-xapp") },
}

// steeringXApp answers the UEs of e2-sim's dRAX side.
var steeringXApp = Component{
	Name:     "steering-xapp",
	Optional: true,
	Ports:    []Port{{"http", 8092}, {"rmr", 4574}, {"rmr-route", 4575}},
	Env: func(l Layout) Env {
		env := xappEnv(l, "steering-xapp")
		env["NATS_URL"] = "nats://" + l.Addr("infra", "nats")
		return env
	},
}

// rmrEnv is for a component with the port "rmr".
func rmrEnv(l Layout, component string) Env {
	return Env{"RMR_PORT": fmt.Sprint(l.Port(component, "rmr")), "RMR_BIND_IF": "127.0.0.1", "RMR_SRC_ID": "127.0.0.1"}
}

// routedEnv is for a component that also has the port "rmr-route", on which it gets its routes.
func routedEnv(l Layout, component string) Env {
	env := rmrEnv(l, component)
	env["RMR_RTG_SVC"], env["RMR_CTL_PORT"] = l.Addr("xapp-manager", "rmr"), fmt.Sprint(l.Port(component, "rmr-route"))
	return env
}

// xappEnv is for a component that also registers, and shares its SDL with the other xApps.
func xappEnv(l Layout, component string) Env {
	env := routedEnv(l, component)
	env["XAPP_MANAGER_URL"], env["SDL_DIR"] = l.URL("xapp-manager"), l.DataDir("sdl")
	return env
}
