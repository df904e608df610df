package stack

var brokerComponents = []Component{infra}

var infra = Component{
	Name:  "infra",
	Ports: []Port{{"http", 9099}, {"kafka", 9092}, {"nats", 4222}},
	Command: func(l Layout) []string {
		return []string{"ricstack", "infra", "--kafka", l.Addr("infra", "kafka"), "--nats", l.Addr("infra", "nats")}
	},
}
