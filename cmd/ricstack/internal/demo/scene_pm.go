package demo

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
)

const (
	pmJob = `{"info_type_id": "PmData", "job_owner": "demo", "job_result_uri": "", "job_definition": {
		"filter": {"sourceNames": [%q], "measTypeSpecs": [{"measuredObjClass": "NRCellDU", "measTypes": ["RRU.PrbAvailDl"]}]},
		"deliveryInfo": {"topic": %q}}}`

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
	needs: []string{brokers, coordinator, vesCollector, router, "pm-collector", "pm-producer"},
	skipReason: func(s *runner) string {
		if s.callbackHost == "" {
			return "pm-collector has to fetch a file from the demo; say with --callback-host where it reaches this machine"
		}
		return skipWithoutInfoType(s, "PmData")
	},
	play: func(s *runner) {
		job := s.name("cell-load")
		node := pmgen.Node{Name: s.name("gNB-1"), Start: time.Now().Truncate(pmgen.Period).Add(-pmgen.Period), Size: 40e3}
		receive := subscribe(s, job)
		status := startJob(s, job, fmt.Sprintf(pmJob, node.Name, job))
		s.say(coordinator, "has job %s, for RRU.PrbAvailDl of every NRCellDU, %s at %v", job, status.Status, status.Producers)

		url, stop := serveFile(s, node)
		defer stop()
		event := fmt.Sprintf(fileReadyEvent, node.Name, node.Start.UnixMicro(), node.Start.Add(pmgen.Period).UnixMicro(), node.FileName(), url)
		s.call(vesCollector, http.MethodPost, "/eventListener/v7", event, http.StatusAccepted)
		s.say(vesCollector, "heard from %s that %s is ready", node.Name, node.FileName())

		type counts struct {
			JobID                            string
			NoOfReceivedBytes, NoOfSentBytes int
		}
		type statistics struct{ JobStatistics []counts }
		sent := func(c counts) bool { return c.JobID == job && c.NoOfSentBytes > 0 }
		for _, c := range observe(s, "pm-producer", "/statistics", func(st statistics) bool { return slices.ContainsFunc(st.JobStatistics, sent) }).JobStatistics {
			if sent(c) {
				s.say("pm-producer", "got a report of %d bytes from pm-collector, and sent the job %d of them", c.NoOfReceivedBytes, c.NoOfSentBytes)
			}
		}
		if s.err != nil && s.own == nil {
			s.err = fmt.Errorf("%w\nCan pm-collector fetch %s? See its log, and --callback-host", s.err, url)
		}
		message := receive(node.Name)
		s.do("read the report", func(context.Context) error {
			report, err := pm.ParseReport(message)
			if err == nil {
				for row := range report.Rows(&pm.Filter{}) {
					s.say("rApp", "read %s = %s for %s", row.Counter, row.Value, row.Object)
				}
			}
			return err
		})
	},
}

// serveFile plays the node. It has nothing to give but the made-up file.
func serveFile(s *runner, node pmgen.Node) (url string, stop func()) {
	server := &http.Server{ReadHeaderTimeout: s.timeout, Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _ = node.Write(w) })}
	s.do("serve the node's file", func(context.Context) error {
		// Only the daemons may be able to resolve a name, or to reach an address that is translated.
		host, bind := strings.Trim(s.callbackHost, "[]"), ""
		if host == "localhost" || net.ParseIP(host).IsLoopback() {
			bind = host
		}
		listener, err := net.Listen("tcp", net.JoinHostPort(bind, "0"))
		if err == nil {
			_, port, _ := net.SplitHostPort(listener.Addr().String())
			url = "http://" + net.JoinHostPort(host, port) + "/" + node.FileName()
			go func() { _ = server.Serve(listener) }()
		}
		return err
	})
	return url, func() { _ = server.Close() }
}
