package demo

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	vesCollector  = "ves-collector"
	faultProducer = "dmaap-mediator-producer"

	faultEvent = `{"event": {
		"commonEventHeader": {"domain": "fault", "eventId": "fault-%[1]d", "eventName": "Fault_gNB_%[2]s", "sequence": %[1]d, "priority": "High",
			"sourceName": %[5]q, "reportingEntityName": %[5]q, "startEpochMicrosec": %[4]d, "lastEpochMicrosec": %[4]d,
			"version": "4.1", "vesEventListenerVersion": "7.2.1"},
		"faultFields": {"faultFieldsVersion": "4.0", "alarmCondition": %[2]q, "eventSeverity": %[3]q, "eventSourceType": "gNB",
			"specificProblem": %[2]q, "vfStatus": "Active"}}}`
)

var dataScenes = []scene{faultReachesSubscriber}

// The job posts to a topic of the message router, so that nothing has to call the demo back.
var faultReachesSubscriber = scene{
	title:      "A VES fault event reaches a subscriber",
	needs:      []string{brokers, coordinator, faultProducer, vesCollector, router},
	skipReason: func(s *runner) string { return skipWithoutInfoType(s, "STD_Fault_Messages") },
	play: func(s *runner) {
		job := s.name("critical-faults")
		source := s.name("gnb_001")
		receive := subscribe(s, job)
		status := startJob(s, job, fmt.Sprintf(`{"info_type_id": "STD_Fault_Messages", "job_owner": "demo",
			"job_definition": {"filter": "CRITICAL"}, "job_result_uri": %q}`, s.urls[router]+"/events/"+job))
		s.say(coordinator, `has job %s {"filter": "CRITICAL"}, %s at %v`, job, status.Status, status.Producers)

		for i, fault := range [][2]string{{"fanSlow", "MINOR"}, {"linkDown", "CRITICAL"}} {
			s.call(vesCollector, http.MethodPost, "/eventListener/v7", fmt.Sprintf(faultEvent, i, fault[0], fault[1], time.Now().UnixMicro(), source), http.StatusAccepted)
			s.say(vesCollector, "put fault %s, %s, on Kafka", fault[0], fault[1])
		}
		type counts struct {
			Job                 string `json:"info_job_identity"`
			Delivered, Filtered int
		}
		done := func(c counts) bool { return c.Job == job && c.Delivered > 0 && c.Filtered > 0 }
		for _, c := range observe(s, faultProducer, "/statistics", func(jobs []counts) bool { return slices.ContainsFunc(jobs, done) }) {
			if done(c) {
				s.say("dmaap-mediator", "filtered out %d event, and delivered %d", c.Filtered, c.Delivered)
			}
		}
		var got struct {
			Event struct {
				CommonEventHeader struct{ SourceName string }
				FaultFields       struct{ AlarmCondition, EventSeverity string }
			}
		}
		message := receive(source)
		s.do("read the event", func(context.Context) error { return jsondoc.Decode(message, &got) })
		e := got.Event
		s.say("subscriber", "got %s, %s, from %s", e.FaultFields.AlarmCondition, e.FaultFields.EventSeverity, e.CommonEventHeader.SourceName)
	},
}
