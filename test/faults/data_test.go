package faults

import (
	"fmt"
	"io"
	"net/http"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/pkg/wake"
)

const jobsPath = "/data-consumer/v1/info-jobs/"

// addData adds ICS with its two producers, and the daemons through which events come in.
func (r *rig) addData() (router *process) {
	ics := r.addReplicated("ics", r.database, env{"PRODUCER_SUPERVISION_INTERVAL": "2s"})
	const typePath = "/data-producer/v1/info-types/key%d"
	r.client(&register{
		name: "ics types", read: at(ics, typePath),
		next: putOrDelete(putter(ics, typePath, `{"info_job_data_schema": {"title": "mark-%d"}}`), remover(ics, typePath)),
	})
	toICS := env{"ICS_URL": r.linkTo(ics[0])}
	ves := r.add("ves-collector", "ves-collector", r.brokers, env{"VES_TOPICS": "other=events|notification=file-ready"})
	r.addMediatorProducer(ics, ves, toICS)
	r.addPM(ics, ves, toICS)
	return r.addRouter()
}

// addJobs has a client keep jobs of a type, which must come to run at the producer.
func (r *rig) addJobs(ics replicas, typeID, definition string, producer view) {
	path := jobsPath + typeID + "-%d"
	jobs := &register{
		name: "ics jobs, " + typeID, read: at(ics, path), copies: map[string]view{"the producer": producer},
		next: putOrDelete(putter(ics, path, job(typeID, "mark-%d", definition, r.sink)), remover(ics, path)),
	}
	w := r.client(jobs)
	w.checks = append(w.checks, func() error {
		for _, key := range jobs.keys() {
			if reply := ics[0].Get(fmt.Sprintf(path+"/status", key)); reply.Status != 404 && !strings.Contains(reply.Body, `"ENABLED"`) {
				return fmt.Errorf("the status of key%d is %d %s", key, reply.Status, reply.Body)
			}
		}
		return nil
	})
}

func job(typeID, owner, definition, resultURI string) string {
	return fmt.Sprintf(`{"info_type_id": %q, "job_owner": %q, "job_definition": %s, "job_result_uri": %q}`, typeID, owner, definition, resultURI)
}

func vesEvent(domain, source string, mark int, fields string) string {
	return fmt.Sprintf(`{"event": {"commonEventHeader": {"version": "4.1", "vesEventListenerVersion": "7.2.1", "domain": %q, "eventId": "mark-%d",
		"eventName": "e", "sequence": 0, "priority": "Low", "sourceName": %[3]q, "reportingEntityName": %[3]q,
		"startEpochMicrosec": 1, "lastEpochMicrosec": 1}, %[4]s}}`, domain, mark, source, fields)
}

func node(mark int) string { return fmt.Sprint("gnb-", mark%4) }

func (r *rig) addMediatorProducer(ics replicas, ves *process, toICS env) {
	producer := r.add("dmaap-mediator-producer", "dmaap-mediator-producer", r.brokers, toICS, env{
		"CONFIG_FILE": r.file("types.json", `{"types": [{"id": "events", "kafkaInputTopic": "events"}]}`),
	})
	producer.Env["PUBLIC_URL"] = r.linkTo(producer)
	r.addJobs(ics, "events", `{"filter": "matches nothing"}`, among(producer, "/info_job"))

	delivered := newInbox()
	consumer := daemontest.Serve(r.t, func(_ http.ResponseWriter, request *http.Request) {
		if body, err := io.ReadAll(request.Body); err == nil {
			delivered.add(string(body))
		}
	})
	link := r.httpLink("the job's consumer", consumer)
	r.setup = append(r.setup, func() { ics[0].Put(jobsPath+"all-events", job("events", "test", "{}", link)).Want(201) })
	events := &stream{
		name: "ves-collector events", outlets: []outlet{r.topic("events", ""), {"the job's consumer", delivered.read}},
		send: func(mark int) daemontest.Reply {
			return ves.Post("/eventListener/v7", vesEvent("other", node(mark), mark, `"otherFields": {"otherFieldsVersion": "3.0"}`))
		},
	}
	w := r.client(events)
	w.checks = append(w.checks, func() error { return delivered.checkOrder(events.acknowledged) })
}

func (r *rig) addPM(ics replicas, ves *process, toICS env) {
	collector := r.add("pm-collector", "pm-collector", r.brokers)
	r.fillable(collector)
	producer := r.addStateful("pm-producer", r.brokers, r.database, toICS, env{"PM_FILES_PATH": filepath.Join(collector.disk.dir, "pm-files")})
	const definition = `{"filter": {"sourceNames": [%s], "measTypeSpecs": [{"measuredObjClass": "EP_F1U"}]}, "deliveryInfo": {"topic": %q}}`
	r.addJobs(ics, "PmData", fmt.Sprintf(definition, `"nobody"`, "no-reports"), among(producer, "/generic_dataproducer/info_job"))

	nodes := daemontest.Serve(r.t, func(w http.ResponseWriter, request *http.Request) {
		_ = pmgen.Node{Name: path.Base(request.URL.Path), Start: time.Unix(0, 0)}.Write(w)
	})
	r.setup = append(r.setup, func() {
		ics[0].Put(jobsPath+"all-reports", job("PmData", "test", fmt.Sprintf(definition, "", "reports"), "")).Want(201)
	})
	r.client(&stream{
		name: "PM files", outlets: []outlet{r.topic("reports", "")},
		send: func(mark int) daemontest.Reply {
			return ves.Post("/eventListener/v7", vesEvent("notification", node(mark), mark, fmt.Sprintf(`"notificationFields": {
				"notificationFieldsVersion": "2.0", "changeType": "FileReady", "changeIdentifier": "PM_MEAS_FILES",
				"arrayOfNamedHashMap": [{"name": "mark-%[2]d.xml", "hashMap": {"location": "%[1]s/mark-%[2]d"}}]}`, nodes, mark)))
		},
	})
}

func (r *rig) addRouter() *process {
	router := r.add("message-router", "message-router", r.brokers)
	const poll = "/events/routed/group/1?timeout="
	polled := newInbox()
	r.setup = append(r.setup, func() {
		router.Post("/topics/create", `{"topicName": "routed"}`).Want(200)
		router.Await(poll+"0", 200) // the group now has a position
		var polling sync.WaitGroup
		r.t.Cleanup(polling.Wait)
		polling.Go(func() {
			for wake.Sleep(r.t.Context(), usualPace/2, nil) {
				if reply := router.Get(poll + "1000"); acknowledged(reply) {
					polled.add(reply.Body)
				}
			}
		})
	})
	r.client(&stream{
		name: "message-router messages", outlets: []outlet{r.topic("routed", ""), {"the polling group", polled.read}},
		send: func(mark int) daemontest.Reply {
			return router.Post("/events/routed?partitionKey="+node(mark), fmt.Sprintf(`{"id": "mark-%d"}`, mark))
		},
	})
	return router
}
