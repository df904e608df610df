package stack

import "path/filepath"

var pmComponents = []Component{pmCollector, pmProducer}

var pmCollector = Component{
	Name:  "pm-collector",
	Ports: []Port{{"http", 8087}},
	Env: func(l Layout) Env {
		return Env{"KAFKA_BROKERS": l.Addr("infra", "kafka"), "PM_FILES_PATH": pmFiles(l), "PM_RETENTION": "168h"}
	},
}

var pmProducer = Component{
	Name:  "pm-producer",
	Ports: []Port{{"http", 8084}},
	Env: func(l Layout) Env {
		return Env{
			"KAFKA_BROKERS": l.Addr("infra", "kafka"), "PM_FILES_PATH": pmFiles(l), "ICS_URL": l.URL("ics"), "CONFIG_FILE": l.File("pm-producer.json"),
		}
	},
	Files: func(Layout) map[string]string {
		return map[string]string{"pm-producer.json": `{
  "types": [
    { "id": "PmData", "kafkaInputTopic": "json-file-ready-kp" }
  ]
}
`}
	},
}

// pmFiles is the store that the two share.
func pmFiles(l Layout) string { return filepath.Join(l.DataDir("pm-collector"), "pm-files") }
