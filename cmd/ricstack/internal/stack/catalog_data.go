package stack

var dataComponents = []Component{coordinator, dmaapMediator}

var coordinator = Component{
	Name:  "ics",
	Ports: []Port{{"http", 8083}},
	Env:   func(Layout) Env { return Env{"PRODUCER_SUPERVISION_INTERVAL": "10s"} },
}

var dmaapMediator = Component{
	Name:  "dmaap-mediator-producer",
	Ports: []Port{{"http", 8085}},
	Env: func(l Layout) Env {
		return Env{
			"CONFIG_FILE": l.File("dmaap-mediator-producer.json"), "ICS_URL": l.URL("ics"),
			"KAFKA_BROKERS": l.Addr("infra", "kafka"), "DMAAP_MR_ADDR": l.URL("message-router"),
		}
	},
	Files: func(Layout) map[string]string {
		return map[string]string{"dmaap-mediator-producer.json": `{
  "types": [
    { "id": "STD_Fault_Messages", "kafkaInputTopic": "unauthenticated.SEC_FAULT_OUTPUT" },
    { "id": "VES_Measurements", "kafkaInputTopic": "unauthenticated.VES_MEASUREMENT_OUTPUT" }
  ]
}
`}
	},
}
