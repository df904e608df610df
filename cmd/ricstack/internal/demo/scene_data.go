package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	coordinator   = "ics"
	vesCollector  = "ves-collector"
	faultProducer = "dmaap-mediator-producer"

	faultEvent = `{"event": {
		"commonEventHeader": {"domain": "fault", "eventId": "fault-%[1]d", "eventName": "Fault_gNB_%[2]s", "sequence": %[1]d, "priority": "High",
			"sourceName": "gnb_001", "reportingEntityName": "gnb_001", "startEpochMicrosec": %[4]d, "lastEpochMicrosec": %[4]d,
			"version": "4.1", "vesEventListenerVersion": "7.2.1"},
		"faultFields": {"faultFieldsVersion": "4.0", "alarmCondition": %[2]q, "eventSeverity": %[3]q, "eventSourceType": "gNB",
			"specificProblem": %[2]q, "vfStatus": "Active"}}}`
)

var dataScenes = []scene{faultReachesSubscriber}

var faultReachesSubscriber = scene{
	title: "A VES fault event reaches a subscriber",
	needs: []string{"infra", coordinator, faultProducer, vesCollector},
	play: func(s *stage) {
		const job = "/data-consumer/v1/info-jobs/critical-faults"
		url, deliveries, stop := subscriber(s)
		defer stop()
		s.call(coordinator, http.MethodPut, job, fmt.Sprintf(`{"info_type_id": "STD_Fault_Messages", "job_owner": "demo",
			"job_definition": {"filter": "CRITICAL"}, "job_result_uri": %q}`, url), http.StatusCreated)
		status := observe(s, coordinator, job+"/status", func(st ics.JobStatus) bool { return st.Status == ics.Enabled })
		s.say(coordinator, `has job critical-faults {"filter": "CRITICAL"}, %s at %v`, status.Status, status.Producers)

		for i, fault := range [][2]string{{"fanSlow", "MINOR"}, {"linkDown", "CRITICAL"}} {
			s.call(vesCollector, http.MethodPost, "/eventListener/v7", fmt.Sprintf(faultEvent, i, fault[0], fault[1], time.Now().UnixMicro()), http.StatusAccepted)
			s.say(vesCollector, "put fault %s, %s, on Kafka", fault[0], fault[1])
		}
		type counts struct {
			Job                 string `json:"info_job_identity"`
			Delivered, Filtered int
		}
		c := counts{"critical-faults", 1, 1}
		observe(s, faultProducer, "/statistics", func(jobs []counts) bool { return slices.Contains(jobs, c) })
		s.say("dmaap-mediator", "filtered out %d event, and delivered %d", c.Filtered, c.Delivered)
		var got struct {
			Event struct {
				CommonEventHeader struct{ SourceName string }
				FaultFields       struct{ AlarmCondition, EventSeverity string }
			}
		}
		s.do("receive the event", func(ctx context.Context) error {
			select {
			case body := <-deliveries:
				return jsondoc.Decode(body, &got)
			case <-ctx.Done():
				return errors.New("nothing arrived")
			}
		})
		e := got.Event
		s.say("subscriber", "got %s, %s, from %s", e.FaultFields.AlarmCondition, e.FaultFields.EventSeverity, e.CommonEventHeader.SourceName)
	},
}

// subscriber serves a URL on loopback, and yields the first body that is posted to it.
func subscriber(s *stage) (url string, deliveries <-chan []byte, stop func()) {
	bodies := make(chan []byte, 1)
	server := &http.Server{ReadHeaderTimeout: stepTimeout, Handler: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		select {
		case bodies <- body:
		default:
		}
	})}
	s.do("listen for the job's data", func(context.Context) error {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err == nil {
			url = "http://" + listener.Addr().String()
			go func() { _ = server.Serve(listener) }()
		}
		return err
	})
	return url, bodies, func() { _ = server.Close() }
}
