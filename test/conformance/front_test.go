package conformance

import (
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestRAppCatalogueAPI(t *testing.T) {
	const file = "rapp-catalogue/rac-api.yaml"
	contractPath(t, file)
	catalogue := harness.StartDaemon(t, "rapp-catalogue", nil)
	gateway := harness.StartDaemon(t, "gateway", daemontest.Env{"DAEMON_URLS": "rapp-catalogue=" + catalogue.URL})
	for base, server := range map[string]*harness.Daemon{"": catalogue, "/api/rapp-catalogue": gateway} {
		c := newChecker(t, server.Client, file, base)

		// The entry, and the refusal, are the file's own examples.
		put := c.doc.Paths.Value("/services/{serviceName}").Put
		path, example := "/services/"+put.Parameters[0].Value.Example.(string), map[string]any{}
		for name, property := range c.doc.Components.Schemas["inputService"].Value.Properties {
			example[name] = property.Value.Example
		}
		c.call("GET", "/services", "", 200).WantJSON(200, "[]")
		c.call("GET", path, "", 404)
		c.call("PUT", path, "{}", 400).WantJSON(400, toJSONText(t, put.Responses.Status(400).Value.Content["application/json"].Example))
		if got := c.call("PUT", path, toJSONText(t, example), 201).Header.Get("Location"); got != server.URL+base+path {
			t.Errorf("Location is %s", got)
		}
		c.call("PUT", path, toJSONText(t, example), 200)
		c.call("GET", path, "", 200).Want(200, example["version"].(string), example["display_name"].(string), example["description"].(string))
		c.call("PUT", "/services/bare", `{"version": "1"}`, 201)
		c.call("GET", "/services", "", 200).Want(200, `"bare"`, example["display_name"].(string))
		c.call("DELETE", "/services/bare", "", 204)
		c.call("DELETE", path, "", 204)
		c.call("DELETE", path, "", 204)
	}
}

func TestGatewayTakesTheOriginalsFile(t *testing.T) {
	text := contract(t, "rapp-catalogue/gateway-application.yaml")
	agent, ics := harness.StartDaemon(t, "policy-agent", nil), harness.StartDaemon(t, "ics", nil)
	// Only the addresses change, to those of this test's daemons.
	text = strings.NewReplacer("https://localhost:8433", agent.URL, "https://localhost:8434", ics.URL).Replace(text)
	if strings.Count(text, "uri: ") != strings.Count(text, "uri: http://127.0.0.1:") {
		t.Fatal("the file has a route that this test has no daemon for")
	}
	gateway := harness.StartDaemon(t, "gateway", daemontest.Env{"CONFIG_FILE": harness.WriteFile(t, "application.yaml", text)})

	gateway.Get("/a1-policy/v2/status").Want(200, "success")
	gateway.Put("/data-producer/v1/info-types/a%2Fb", `{"info_job_data_schema": {}}`).Want(201)
	gateway.Get("/data-consumer/v1/info-types").WantJSON(200, `["a/b"]`)
	for _, path := range []string{"/a1-policy-management/v1/status", "/status", "/actuator/heapdump", "/actuator/gateway/routes"} {
		gateway.Get(path).Want(404, "the gateway has no route")
	}
	if !strings.Contains(gateway.Log(), "useInsecureTrustManager has no effect") {
		t.Error("the log does not say that certificates are verified")
	}
}
