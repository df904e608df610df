//go:build linux

package badinput

import (
	"crypto/tls"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/ves"
	"github.com/ricstack/ricstack/test/harness"
)

type giver = func(t *testing.T, path string) func() string

// A probe asks a daemon for something that depends on the file.
type probe = func(*harness.Daemon) string

func get(path string) probe { return func(d *harness.Daemon) string { return d.Get(path).Body } }

// launch is for a file that a variable names. The look is the probe's answer and the log.
func launch(command, variable string, ask probe, more ...func(*testing.T) env) giver {
	return func(t *testing.T, path string) func() string {
		e := env{variable: path}
		if strings.HasSuffix(variable, "_DIR") {
			e[variable] = filepath.Dir(path)
		}
		for _, m := range more {
			e = merge(m(t), e)
		}
		d := harness.NewDaemon(t, command, e)
		d.Launch()
		return func() string { return ask(d) + "\n" + d.Log() }
	}
}

func fixed(e env) func(*testing.T) env { return func(*testing.T) env { return e } }

func beside(variable, name, text string) func(*testing.T) env {
	return func(t *testing.T) env { return env{variable: harness.WriteFile(t, name, text)} }
}

// post is for a file that is sent as it is, as by curl --data-binary.
func post(command, method, to, then string, more ...func(*testing.T) env) giver {
	return func(t *testing.T, path string) func() string {
		return launch(command, "UNUSED", func(d *harness.Daemon) string {
			return d.WithHeader("Content-Type", "application/x-www-form-urlencoded").Do(method, to, harness.ReadFile(t, path)).Body + d.Get(then).Body
		}, more...)(t, path)
	}
}

// command is for a file that the ricstack command is given, as its last argument.
func command(args ...string) giver {
	return func(t *testing.T, path string) func() string {
		r := harness.Run(t, append(args[:len(args):len(args)], path)...)
		return func() string { return fmt.Sprintf("status %d\n%s%s", r.Status, r.Stdout, r.Stderr) }
	}
}

func withICS(t *testing.T) env { return env{"ICS_URL": harness.StartDaemon(t, "ics", nil).URL} }

func typesInICS(t *testing.T) probe {
	return func(d *harness.Daemon) string {
		return daemontest.NewClient(t, d.Env["ICS_URL"]).Get("/data-consumer/v1/info-types").Body
	}
}

func topics(t *testing.T) probe {
	return func(d *harness.Daemon) string {
		client := kafkatest.NewClient(t, d.Env["KAFKA_BROKERS"])
		defer client.Close()
		names, _ := client.Topics(t.Context())
		return fmt.Sprintf("%q", names)
	}
}

func logOnly(*harness.Daemon) string { return "" }

const heartbeat = `{"event": {"commonEventHeader": {"version": "4.1", "vesEventListenerVersion": "7.2.1", "domain": "heartbeat", "eventId": "1",
	"eventName": "beat", "sequence": 0, "priority": "Low", "sourceName": "gnb-1", "reportingEntityName": "gnb-1", "startEpochMicrosec": 1, "lastEpochMicrosec": 1}}}`

func asUser(d *harness.Daemon) *daemontest.Client {
	return d.WithHeader("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte("rené:secret")))
}

func overTLS(ca certtest.Cert) probe {
	client := http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: ca.Pool()}, DisableKeepAlives: true}}
	return func(d *harness.Daemon) string {
		r, err := client.Get("https://" + d.Env["LISTEN_ADDR"] + "/healthz")
		if err != nil {
			return err.Error()
		}
		defer r.Body.Close()
		return r.Status
	}
}

// logins tells how the collector answers an empty event from a stranger, and from the user of the files.
func logins(d *harness.Daemon) string {
	return fmt.Sprintf("stranger %d, user %d", d.Post("/eventListener/v7", "{}").Status, asUser(d).Post("/eventListener/v7", "{}").Status)
}

// echo is a server that refuses each event with its user and its source, which the sender then logs.
func echo(w http.ResponseWriter, r *http.Request) {
	var body struct{ Event ves.Event }
	_ = json.NewDecoder(r.Body).Decode(&body) // it is also a RIC, and an xApp
	user, _, _ := r.BasicAuth()
	http.Error(w, fmt.Sprintf("(%s) sent (%s)", user, body.Event.Header.SourceName), http.StatusBadRequest)
}

// where puts a policy of type 7 into the mediator, and tells where it was sent.
func where(d *harness.Daemon) string {
	d.Put("/a1-p/policytypes/7", `{"name": "n", "description": "d", "policy_type_id": 7, "create_schema": {}}`)
	d.Put("/a1-p/policytypes/7/policies/p", `{}`)
	return d.Get("/a1-p/policytypes/7/policies/p/journey").Body
}

func importType(t *testing.T, path string) func() string {
	dir := t.TempDir()
	check(t, os.MkdirAll(filepath.Join(dir, "database", "infotypes"), 0o750))
	check(t, os.Symlink(path, filepath.Join(dir, "database", "infotypes", "t")))
	d := harness.NewDaemon(t, "ics", nil)
	r := harness.Run(t, "import", "ics", dir, "--data-dir", d.Env["DATA_DIR"])
	d.Start()
	return func() string { return r.Stdout + r.Stderr + d.Get("/data-producer/v1/info-types/t").Body }
}

func putJob(t *testing.T, path string) func() string {
	ics := harness.StartDaemon(t, "ics", nil)
	putSchema(ics, "t", "{}").Want(201)
	gateway := harness.StartDaemon(t, "gateway", env{"DAEMON_URLS": "ics=" + ics.URL})
	put := command("job", "put", "--gateway", gateway.URL, "--type", "t", "j")(t, path)
	return func() string { return put() + ics.Get("/data-consumer/v1/info-jobs/j").Body }
}

// userFiles lists each kind of file. Its text is in testdata, with PORT for the port of a server of
// the test's own.
func userFiles(t *testing.T) []userFile {
	server := strings.TrimPrefix(daemontest.Serve(t, echo), "http://")
	text := func(name string) string {
		return strings.ReplaceAll(harness.ReadFile(t, "testdata", filepath.Base(name)), "PORT", strings.TrimPrefix(server, "127.0.0.1:"))
	}
	file := func(name string, give giver, want ...string) userFile {
		return userFile{name: name, text: text(name), give: give, want: want, anyCodePage: filepath.Ext(name) == ".rt"}
	}
	// Some probes need the test in which they run.
	with := func(command, variable string, ask func(*testing.T) probe, more ...func(*testing.T) env) giver {
		return func(t *testing.T, path string) func() string {
			return launch(command, variable, ask(t), more...)(t, path)
		}
	}
	event := func(d *harness.Daemon) string { return d.Post("/eventListener/v7", heartbeat).Body }
	report := func(d *harness.Daemon) string {
		return d.Post("/v1/ran/cells/Caf%C3%A9/start?reportingMethod=VES", "").Body
	}
	streams := func(t *testing.T, path string) func() string {
		config := harness.WriteFile(t, "collector.properties", "collector.dmaap.streamid=heartbeat=café\ncollector.dmaapfile="+path)
		return launch("ves-collector", "CONFIG_FILE", func(d *harness.Daemon) string { return event(d) + topics(t)(d) }, ownKafka)(t, config)
	}
	cells := beside("TOPOLOGY_CELL_CONFIG_FILE", "cells.json", text("cells.json"))
	metadata := beside("XAPP_METADATA_FILE", "metadata.json", text("xapp_metadata.json"))
	collector := fixed(env{"VES_COLLECTOR_URL": "http://" + server})
	pmFile := harness.WriteFile(t, "a.xml", text("measurements.xml"))
	ca := certtest.NewCA(t)
	certificate := ca.Issue("ics")
	const loggedIn = "stranger 401, user 400"
	return []userFile{
		file("policy-agent/agent.json", launch("policy-agent", "CONFIG_FILE", get("/rics")), `"ricName":"café"`, `["gnb 1","gnb 2"]`),
		file("dmaap-mediator-producer/types.json", with("dmaap-mediator-producer", "CONFIG_FILE", typesInICS, ownKafka, withICS), `["café","last"]`),
		file("pm-producer/types.json", with("pm-producer", "CONFIG_FILE", typesInICS, ownKafka, withICS), `["café","last"]`),
		file("ves-collector/collector.properties", launch("ves-collector", "CONFIG_FILE", logins, ownKafka), loggedIn),
		file("ves-collector/collector.json", launch("ves-collector", "CONFIG_FILE", logins, ownKafka), loggedIn),
		file("ves-collector/collector.yaml", launch("ves-collector", "CONFIG_FILE", logins, ownKafka), loggedIn),
		file("ves-collector/streams.json", streams, `"beats"`),
		file("ves-collector/schema.json", launch("ves-collector", "VES_SCHEMA_FILE", event, ownKafka), "missing property 'café'"),
		file("a1-mediator/routes.rt", launch("a1-mediator", "RMR_SEED_RT", where), `"to":"`+server+`"`),
		file("a1-mediator/type.json", post("a1-mediator", "PUT", "/a1-p/policytypes/7", "/a1-p/policytypes/7"), `"café"`),
		file("a1-sim/topics.json", launch("a1-sim dispatcher", "CONFIG_FILE", get("/policytypetotopicmapping/caf%C3%A9")), `"asked"`, `"answered"`),
		file("a1-pe-sim/cells.json", launch("a1-pe-sim", "TOPOLOGY_CELL_CONFIG_FILE", get("/v1/ran/cells")), `"id":"Café"`, `"longitude":13.4,`),
		file("a1-pe-sim/ue.json", launch("a1-pe-sim", "TOPOLOGY_UE_CONFIG_FILE", get("/v1/ran/ues"), cells), `"id":"ue1"`, `"cellId":"Café"`),
		file("a1-pe-sim/vnf.config", launch("a1-pe-sim", "VNF_CONFIG_FILE", report, cells, fixed(env{"VES_COLLECTOR_PROTOCOL": "http"})), "(me) sent (gnb-café)"),
		file("a1-pe-sim/type.json", launch("a1-pe-sim", "POLICY_TYPE_FILE", get("/a1-p/policytypes/7")), `"café"`),
		file("a1-pe-sim/event.json", launch("a1-pe-sim", "PM_VES_FILE", get("/v1/ran/globalPMConfig")), `"name":"café"`),
		file("control-loop/loop.yaml", launch("control-loop", "POLICY_DIR", get("/control-loop/v1/policies"), ownKafka), `"controlLoopName":"café"`, `"retry":2,`),
		file("control-loop/actors.yaml", with("control-loop", "CONFIG_FILE", topics, ownKafka), `"answers"`),
		file("control-loop/policy.yaml", post("control-loop", "POST", "/policy/api/v1/policies", "/policy/api/v1/policies", ownKafka), `"café"`),
		file("clamp-runtime/template.yaml", post("clamp-runtime", "POST", commission, commission, ownKafka), `"café"`, `"org.example.Element:1.0.0"`),
		// Its values show in nothing but timing, so the last one asks for a variable that is not there.
		file("clamp-runtime/runtime.yaml", launch("clamp-runtime", "CONFIG_FILE", logOnly, ownKafka), "maxRetryCount: the variable RETRIES is not set"),
		file("clamp-participant-sim/participant.yaml", launch("clamp-participant-sim", "CONFIG_FILE", get("/onap/participantsim/v2/participants/Mine/1.2.3"), ownKafka), `"participantState"`),
		file("gateway/gateway.yaml", launch("gateway", "CONFIG_FILE", get("/mine/x")), "() sent ()"),
		file("xapp/config-file.json", launch("threshold-xapp", "CONFIG_FILE", get("/ric/v1/config"), alone), `\"place\":\"café\"`),
		file("xapp/xapp_metadata.json", launch("threshold-xapp", "XAPP_METADATA_FILE", get("/config"), alone), `"place":"café"`),
		file("xapp/xapp_config.json", launch("threshold-xapp", "XAPP_CONFIG_FILE", get("/config"), alone, metadata), `"place":"théâtre"`),
		file("xapp/xapp_endpoints.json", launch("steering-xapp", "XAPP_ENDPOINTS_FILE", logOnly, alone), "NATS_URL: want nats://HOST:PORT"),
		file("admission-xapp/schema.json", launch("admission-xapp", "VES_SCHEMA_FILE", logOnly, alone, collector), "missing property 'café'"),
		file("admission-xapp/samples.json", launch("admission-xapp", "SAMPLE_FILE", logOnly, alone, collector, beside("VES_SCHEMA_FILE", "schema.json",
			`{"properties": {"event": {"properties": {"commonEventHeader": {"properties": {"eventName": {"pattern": "^$"}}}}}}}`)), "'café' does not match"),
		file("admission-xapp/outside.json", launch("admission-xapp", "A1_SCHEMA_FILE", logOnly, alone), "other.json", "may not read files"),
		file("any daemon/users", launch("ics", "AUTH_USERS_FILE", func(d *harness.Daemon) string {
			return fmt.Sprintf("stranger %d, user %d", d.Get("/status").Status, asUser(d).Get("/status").Status)
		}), "stranger 401, user 200"),
		{name: "any daemon/tls.pem", text: harness.ReadFile(t, certificate.CertFile), want: []string{"200 OK"},
			give: launch("ics", "TLS_CERT_FILE", overTLS(ca), fixed(env{"TLS_KEY_FILE": certificate.KeyFile}))},
		file("import/infotype.json", importType, `"title":"café"`),
		file("job put/job.yaml", putJob, `{"place":"café","cells":[1,2]}`),
		file("loop graph/loop.yaml", command("loop", "graph")),
		file("rmr routes/routes.rt", command("rmr", "routes")),
		file("pm convert/measurements.xml", command("pm", "convert")),
		file("pm convert/report.json", command("pm", "convert", "--format", "csv")),
		file("pm filter/filter.json", command("pm", "filter", pmFile, "--filter")),
	}
}
