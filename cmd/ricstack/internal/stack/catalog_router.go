package stack

var routerComponents = []Component{messageRouter, vesCollector}

var messageRouter = Component{
	Name:  "message-router",
	Ports: []Port{{"http", 3904}},
	Env:   func(l Layout) Env { return Env{"KAFKA_BROKERS": l.Addr("infra", "kafka")} },
}

// Notifications go to their usual topic, and to the one on which the PM pipeline hears of files.
var vesCollector = Component{
	Name:  "ves-collector",
	Ports: []Port{{"http", 8443}},
	Env: func(l Layout) Env {
		return Env{
			"KAFKA_BROKERS": l.Addr("infra", "kafka"),
			"AUDIT_LOG":     "false", // the simulator's events would crowd out the rest of "ricstack logs"
			"VES_TOPICS": "notification=unauthenticated.VES_NOTIFICATION_OUTPUT,file-ready|" +
				"3GPP-PerformanceAssurance=unauthenticated.SEC_3GPP_PERFORMANCEASSURANCE_OUTPUT,file-ready",
		}
	},
}
