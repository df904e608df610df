package stack

var e2Components = []Component{e2Sim, admissionXApp}

// simulatedGNB is the one node of the local stack.
const simulatedGNB = "gnb_001_001_b5c67788"

// e2Sim has the port at which an xApp without settings looks for the subscription manager.
var e2Sim = Component{
	Name:  "e2-sim",
	Ports: []Port{{"http", 8088}, {"rmr", 38000}},
	Env: func(l Layout) Env {
		env := rmrEnv(l, "e2-sim")
		env["GNODEB"], env["SDL_DIR"] = simulatedGNB, l.DataDir("sdl")
		if l.Runs("xapp-manager") {
			env["XAPP_MANAGER_URL"] = l.URL("xapp-manager")
		}
		if l.Runs("infra") {
			env["NATS_URL"], env["KAFKA_BROKERS"] = "nats://"+l.Addr("infra", "nats"), l.Addr("infra", "kafka")
		}
		return env
	},
}

// admissionXApp leaves RMR's default port to the user's own xApp.
var admissionXApp = Component{
	Name:  "admission-xapp",
	Ports: []Port{{"http", 8090}, {"rmr", 4572}, {"rmr-route", 4573}},
	Env: func(l Layout) Env {
		env := xappEnv(l, "admission-xapp")
		env["OPERATING_MODE"], env["GNODEB"], env["SUBSCRIPTION_MANAGER_URL"] = "CONTROL", simulatedGNB, l.URL("e2-sim")
		if l.Runs("ves-collector") {
			env["VES_COLLECTOR_URL"] = l.URL("ves-collector")
		}
		return env
	},
}
