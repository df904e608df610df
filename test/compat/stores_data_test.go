package compat

import (
	"fmt"
	"strings"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/test/harness"
)

var brokerStores = []store{{
	name:    "infra",
	command: func(s *site) string { return "ricstack infra --nats= --kafka " + s.shared["KAFKA_BROKERS"] },
}, {
	name: "message-router",
	fill: func(_ *site, d *harness.Daemon) {
		d.Post("/topics/create", `{"topicName": "kept", "topicDescription": "three records", "partitionCount": 2}`).Want(200)
		d.Get("/events/kept/group/1?timeout=0").WantJSON(200, `[]`)
		d.WithHeader("Content-Type", "text/plain").Post("/events/kept?partitionKey=k", "one\ntwo\nthree").Want(200)
		d.Get("/events/kept/group/1?limit=1").WantJSON(200, `["one"]`)
	},
	paths: []string{"/topics/kept"},
	carryOn: func(_ *site, d *harness.Daemon) { // the group has its position
		d.Get("/events/kept/group/1?limit=1").WantJSON(200, `["two"]`)
		d.Get("/events/kept/group/1?limit=1").WantJSON(200, `["three"]`)
	},
}}

const (
	consumerAPI = "/data-consumer/v1"
	producerAPI = "/data-producer/v1"
)

var dataStores = []store{{
	name: "ics",
	fill: func(_ *site, d *harness.Daemon) {
		d.Put(consumerAPI+"/info-type-subscription/watch", `{"owner": "rapp", "status_result_uri": "`+peerURL+`/types"}`).Want(201)
		d.Put(producerAPI+"/info-types/rain_1.2.0", `{"info_job_data_schema": {"type": "object"}, "info_type_information": {"unit": "mm"}}`).Want(201)
		d.Put(producerAPI+"/info-producers/weather", fmt.Sprintf(`{"supported_info_types": ["rain_1.2.0"],
			"info_job_callback_url": "%[1]s/jobs", "info_producer_supervision_callback_url": "%[1]s/health"}`, peerURL)).Want(201)
		d.Put(consumerAPI+"/info-jobs/j1", fmt.Sprintf(`{"info_type_id": "rain_1.0.0", "job_owner": "rapp", "job_definition": {"above": 1.50},
			"job_result_uri": "%[1]s/data", "status_notification_uri": "%[1]s/status"}`, peerURL)).Want(201)
	},
	paths: []string{
		consumerAPI + "/info-jobs", consumerAPI + "/info-jobs/j1", consumerAPI + "/info-jobs/j1/status", consumerAPI + "/info-type-subscription/watch",
		producerAPI + "/info-types/rain_1.2.0", producerAPI + "/info-producers/weather", producerAPI + "/info-producers/weather/info-jobs",
	},
}, {
	name: "pm-collector",
	fill: func(s *site, d *harness.Daemon) {
		client := s.kafka()
		client.Send("file-ready", "not an event", fmt.Sprintf(`{"event": {"commonEventHeader": {"sourceName": "gNB-1"}, "stndDefinedFields": {"data":
			{"notificationType": "notifyFileReady", "fileInfoList": [{"fileLocation": "%s/%s"}]}}}}`, peerURL, pmgen.Node{Name: "gNB-1", Start: period}.FileName()))
		await.Receive(s.t, client.Read("json-file-ready-kp"))
		d.Await("/dead-letters", 200, "bad_event")
	},
	paths: []string{"/dead-letters"},
}, {
	name: "pm-producer",
	env:  func(s *site) env { return env{"ICS_URL": s.daemons["ics"].URL, "PUBLIC_URL": peerURL} },
	fill: func(s *site, _ *harness.Daemon) { s.orderHistory("first") },
	carryOn: func(s *site, _ *harness.Daemon) {
		s.orderHistory("second")
		records := 0
		check(s.t, s.kafka().Scan(s.t.Context(), "first", nil, func(kafka.Record) bool { records++; return true }))
		if records != 2 {
			s.t.Errorf("the first job's topic has %d records, so its history was sent again", records)
		}
	},
}}

// orderHistory makes a job, which must get the stored report and the end marker on a topic of its name.
func (s *site) orderHistory(job string) {
	s.t.Helper()
	s.daemons["ics"].Put(consumerAPI+"/info-jobs/"+job, fmt.Sprintf(`{"info_type_id": "PmData", "job_owner": "rapp", "job_result_uri": "",
		"job_definition": {"deliveryInfo": {"topic": %q}, "filter": {"sourceNames": ["gNB-1"], "pmRopStartTime": "2024-01-01T00:00:00Z",
		"pmRopEndTime": "2025-01-01T00:00:00Z", "measTypeSpecs": [{"measuredObjClass": "EP_F1U"}]}}}`, job)).Want(201)
	records := s.kafka().Read(job)
	if report, end := await.Receive(s.t, records), await.Receive(s.t, records); !strings.Contains(string(report.Value), "DRB.PdcpF1DelayDl") || string(end.Value) != "{}" {
		s.t.Fatalf("the history is %.300s and %.300s", report.Value, end.Value)
	}
}
