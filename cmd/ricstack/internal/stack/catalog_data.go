package stack

var dataComponents = []Component{coordinator}

var coordinator = Component{
	Name:  "ics",
	Ports: []Port{{"http", 8083}},
	Env:   func(Layout) Env { return Env{"PRODUCER_SUPERVISION_INTERVAL": "10s"} },
}
