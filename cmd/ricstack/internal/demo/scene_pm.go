package demo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
)

const (
	pmJob = `{"info_type_id": "PmData", "job_owner": "demo", "job_result_uri": "", "job_definition": {
		"filter": {"measTypeSpecs": [{"measuredObjClass": "NRCellDU", "measTypes": ["RRU.PrbAvailDl"]}]},
		"deliveryInfo": {"topic": "cell-load"}}}`

	fileReadyEvent = `{"event": {
		"commonEventHeader": {"domain": "notification", "eventId": "file-1", "eventName": "Notification_gNB-ricstack_FileReady", "sequence": 0,
			"priority": "Normal", "sourceName": %[1]q, "reportingEntityName": %[1]q, "startEpochMicrosec": %[2]d, "lastEpochMicrosec": %[3]d,
			"version": "4.1", "vesEventListenerVersion": "7.2.1"},
		"notificationFields": {"notificationFieldsVersion": "2.0", "changeType": "FileReady", "changeIdentifier": "PM_MEAS_FILES",
			"arrayOfNamedHashMap": [{"name": %[4]q, "hashMap": {"location": %[5]q, "fileFormatType": "org.3GPP.32.435#measCollec"}}]}}}`
)

var pmScenes = []scene{measurementsReachSubscriber}

var measurementsReachSubscriber = scene{
	title: "A gNB's measurement file becomes the counters that an rApp asked for",
	needs: []string{"infra", "ics", "ves-collector", "message-router", "pm-collector", "pm-producer"},
	play: func(s *stage) {
		const job, topic = "/data-consumer/v1/info-jobs/cell-load", "/events/cell-load/demo/1"
		s.call("message-router", http.MethodPost, "/topics/create", `{"topicName": "cell-load"}`, http.StatusOK)
		s.call("message-router", http.MethodGet, topic+"?timeout=0", "", http.StatusOK) // the group reads from here on
		s.call("ics", http.MethodPut, job, pmJob, http.StatusCreated)
		status := observe(s, "ics", job+"/status", func(st ics.JobStatus) bool { return st.Status == ics.Enabled })
		s.say("ics", "has job cell-load, for RRU.PrbAvailDl of every NRCellDU, %s at %v", status.Status, status.Producers)

		node := pmgen.Node{Name: "gNB-1", Start: time.Now().Truncate(pmgen.Period).Add(-pmgen.Period), Size: 40e3}
		url, stop := serveFile(s, node)
		defer stop()
		event := fmt.Sprintf(fileReadyEvent, node.Name, node.Start.UnixMicro(), node.Start.Add(pmgen.Period).UnixMicro(), node.FileName(), url)
		s.call("ves-collector", http.MethodPost, "/eventListener/v7", event, http.StatusAccepted)
		s.say("ves-collector", "heard from %s that %s is ready", node.Name, node.FileName())

		type statistics struct {
			JobStatistics []struct{ NoOfReceivedBytes, NoOfSentBytes int }
		}
		sent := func(st statistics) bool { return len(st.JobStatistics) == 1 && st.JobStatistics[0].NoOfSentBytes > 0 }
		for _, counts := range observe(s, "pm-producer", "/statistics", sent).JobStatistics {
			s.say("pm-producer", "got a report of %d bytes from pm-collector, and sent the job %d of them", counts.NoOfReceivedBytes, counts.NoOfSentBytes)
		}
		router := dmaap.NewClient()
		defer router.Close()
		s.until("read the job's topic", func(ctx context.Context) error {
			records, err := router.Poll(ctx, s.stack.URL("message-router")+topic+"?timeout=1000")
			if err != nil || len(records) == 0 {
				return errors.Join(errors.New("nothing arrived"), err)
			}
			report, err := pm.ParseReport(records[0])
			if err == nil {
				for row := range report.Rows(&pm.Filter{}) {
					s.say("rApp", "read %s = %s for %s", row.Counter, row.Value, row.Object)
				}
			}
			return err
		})
	},
}

// serveFile plays the node, on loopback.
func serveFile(s *stage, node pmgen.Node) (url string, stop func()) {
	server := &http.Server{ReadHeaderTimeout: stepTimeout, Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _ = node.Write(w) })}
	s.do("serve the node's file", func(context.Context) error {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err == nil {
			url = "http://" + listener.Addr().String() + "/" + node.FileName()
			go func() { _ = server.Serve(listener) }()
		}
		return err
	})
	return url, func() { _ = server.Close() }
}
