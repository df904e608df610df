package conformance

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestICS(t *testing.T) {
	contractPath(t, "")
	producer, consumer, subscriber, asked := daemontest.NewSink(t), daemontest.NewSink(t), daemontest.NewSink(t), make(chan string, 100)
	provider := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		asked <- string(body)
		fmt.Fprint(w, `{"result": true}`)
	})
	coordinator := harness.StartDaemon(t, "ics", daemontest.Env{"APP_INFO_JOB_AUTHORIZATION_AGENT": provider})
	// Spring's own routes are not served. The examples are what ICS calls, and are checked below.
	c := newChecker(t, coordinator.Client, "ics/ics-api.yaml", "", "/actuator", "/example-")
	// The file calls errors application/json, and the original sends them as application/problem+json.
	for _, item := range c.doc.Paths.Map() {
		for _, operation := range item.Operations() {
			for status, response := range operation.Responses.Map() {
				if status >= "400" {
					content := response.Value.Content
					content["application/problem+json"] = content["application/json"]
				}
			}
		}
	}
	sent := func(schema, body string) {
		t.Helper()
		var v any
		err := json.Unmarshal([]byte(body), &v)
		if err == nil {
			err = c.doc.Components.Schemas[schema].Value.VisitJSON(v)
		}
		if err != nil {
			t.Errorf("%s is no %s: %v", body, schema, err)
		}
	}
	const p, dc, ei = "/data-producer/v1", "/data-consumer/v1", "/A1-EI/v1"
	registration := func(typeID string) string {
		return fmt.Sprintf(`{"supported_info_types": [%q], "info_job_callback_url": %q, "info_producer_supervision_callback_url": %[2]q}`, typeID, producer.URL)
	}
	for _, status := range []int{201, 200} {
		c.call("PUT", dc+"/info-type-subscription/s", `{"owner": "o", "status_result_uri": "`+subscriber.URL+`"}`, status)
		c.call("PUT", p+"/info-types/t", `{"info_job_data_schema": `+contract(t, "dmaap/adapter-typeSchema.json")+`}`, status)
		c.call("PUT", p+"/info-types/u", `{"info_job_data_schema": {}, "info_type_information": {}}`, status)
		c.call("PUT", p+"/info-producers/p", registration("t"), status)
	}
	c.call("PUT", p+"/info-types/t", `{}`, 400)
	c.call("PUT", p+"/info-producers/p", `{}`, 400)
	c.call("PUT", p+"/info-producers/p", registration("unknown"), 404)
	for path, job := range map[string]string{
		dc + "/info-jobs/a": `{"info_type_id": %q, "job_definition": %s, "job_owner": "o", "status_notification_uri": %q}`,
		ei + "/eijobs/b":    `{"eiTypeId": %q, "jobDefinition": %s, "jobOwner": "o", "jobResultUri": %q}`,
	} {
		c.call("PUT", path, fmt.Sprintf(job, "t", `{"filter": "x"}`, consumer.URL), 201)
		c.call("PUT", path, fmt.Sprintf(job, "t", `{}`, consumer.URL), 200)
		c.call("PUT", path, fmt.Sprintf(job, "t", `{"filter": 1}`, consumer.URL), 400)
		c.call("PUT", path, fmt.Sprintf(job, "unknown", `{}`, consumer.URL), 404)
		c.call("PUT", path, fmt.Sprintf(job, "u", `{}`, consumer.URL), 409)
	}
	for _, path := range []string{"/status", p + "/info-types", p + "/info-producers", dc + "/info-types", dc + "/info-jobs", dc + "/info-type-subscription", ei + "/eitypes", ei + "/eijobs"} {
		c.call("GET", path, "", 200)
	}
	getKnownAndUnknown(c, "", map[string]string{
		p + "/info-types/%s": "u", p + "/info-producers/%s": "p", p + "/info-producers/%s/status": "p", p + "/info-producers/%s/info-jobs": "p",
		dc + "/info-types/%s": "t", dc + "/info-jobs/%s": "b", dc + "/info-jobs/%s/status": "b", dc + "/info-type-subscription/%s": "s",
		ei + "/eitypes/%s": "t", ei + "/eijobs/%s": "a", ei + "/eijobs/%s/status": "a",
	})
	c.call("DELETE", p+"/info-types/t", "", 409)
	c.call("DELETE", p+"/info-producers/p", "", 204)
	c.call("DELETE", p+"/info-producers/p", "", 404)
	sent("producer_info_job_request", producer.Next().Body)
	sent("EiJobStatusObject", consumer.Next().Body)
	sent("consumer_type_registration_info", subscriber.Next().Body)
	sent("subscription_authorization", await.Receive(t, asked))
	for _, status := range []int{204, 404} {
		for _, path := range []string{dc + "/info-jobs/a", ei + "/eijobs/b", p + "/info-types/t", dc + "/info-type-subscription/s"} {
			c.call("DELETE", path, "", status)
		}
	}
	c.call("DELETE", dc+"/info-jobs?owner=o", "", 204)
}
