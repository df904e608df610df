package conformance

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// Neither Kafka nor a router runs: the types are registered and jobs are taken all the same.
func TestDMaaPMediator(t *testing.T) {
	for file, typeID := range map[string]string{"dmaap/mediator-type_config.json": "STD_Fault_Messages", "dmaap/adapter-configuration.json": "ExampleInformationType1"} {
		config, coordinator := contractPath(t, file), harness.StartDaemon(t, "ics", nil)
		producer := harness.NewDaemon(t, "dmaap-mediator-producer", daemontest.Env{
			"CONFIG_FILE": config, "INFO_COORD_ADDR": coordinator.URL, "DMAAP_MR_ADDR": harness.NewDaemon(t, "message-router", nil).URL,
		})
		producer.Launch()
		coordinator.Await("/data-producer/v1/info-producers/DMaaP_Mediator_Producer", 200, typeID)

		c := newChecker(t, producer.Client, "dmaap/mediator-api.yaml", "")
		job := `{"info_job_identity": "j", "info_type_identity": "` + typeID + `", "target_uri": "` + daemontest.NewSink(t).URL +
			`", "owner": "o", "last_updated": "now", "info_job_data": {"bufferTimeout": {"maxSize": 1, "maxTimeMilliseconds": 1}}}`
		producer.Await("/health_check", 200, `{"registeredStatus":"registered"}`)
		c.call("GET", "/health_check", "", 200)
		c.call("GET", "/swagger/doc.json", "", 200)
		c.call("POST", "/info_job", job, 200)
		c.call("DELETE", "/info_job/j", "", 200)
		for _, level := range []string{"Error", "Warn", "Info", "Debug"} {
			c.call("PUT", "/admin/log?level="+level, "", 200)
		}
		// The file gives errors the type application/json, and a Content-Type header that says otherwise.
		if reply, _ := c.deviates("POST", "/info_job", "{}", 400); reply.Header.Get("Content-Type") != "application/problem+json" {
			t.Errorf("an error is %s", reply.Header.Get("Content-Type"))
		}
		c.deviates("PUT", "/admin/log?level=Loud", "", 400)
	}
}
