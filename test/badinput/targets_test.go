//go:build linux

package badinput

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/test/harness"
)

type values = map[string]any

func onKafka(t *testing.T, _ string) env { return ownKafka(t) }

func producer(t *testing.T, _ string) env {
	e := merge(ownKafka(t), withICS(t), env{"CONFIG_FILE": harness.WriteFile(t, "types.json", `{"types": [{"id": "t", "kafkaInputTopic": "in"}]}`)})
	e["ALLOWED_URLS"] = e["ICS_URL"]
	return e
}

const (
	putType   = `PUT /a1-p/policytypes/7 {"name": "n", "description": "d", "policy_type_id": 7, "create_schema": {}}`
	putPolicy = `PUT /a1-p/policytypes/7/policies/p?notificationDestination=http://SERVER/ {"scope": {"ueId": "ue1"}}`
)

var policyP = values{"type": "7", "id": "p", "policyid": "p", "policy_type_id": 7}

// A simulator's seeds also clear the code and the delay that a generated request has forced.
var targets = []target{
	{command: "a1-mediator", seeds: []string{putType, putPolicy}, often: policyP},
	{command: "a1-sim --a1-version OSC_2.1.0", paths: "(?!A1-P|a1polic|serveradmin|dispatcheradmin|policytypes/|policytypeto)",
		seeds: []string{"POST /forceresponse", "POST /forcedelay", putType, putPolicy}, often: policyP},
	{command: "a1-sim --a1-version STD_1.1.3", paths: "A1-P/v1", seeds: []string{"PUT /A1-P/v1/policies/p {}"}, often: policyP},
	{command: "a1-sim --a1-version STD_2.0.0", paths: "(A1-P/v2|datadelivery|policytype$|status$)", often: policyP,
		seeds: []string{`PUT /policytype?id=7 {"policySchema": {}}`, "PUT /A1-P/v2/policytypes/7/policies/p {}"}},
	{command: "a1-sim callout", paths: "(a1polic|serveradmin)", often: policyP,
		seeds: []string{"POST /serveradmin/forceresponse", "POST /serveradmin/forcedelay", "PUT /a1policy/p {}"}},
	{command: "a1-sim dispatcher", paths: "(dispatcheradmin|policytypes/|policytypeto)", often: values{"type": "ANR"},
		seeds: []string{"POST /dispatcheradmin/forceresponse", "POST /dispatcheradmin/forcedelay"}},
	{command: "a1-pe-sim", seeds: []string{putType, putPolicy}, often: values{"type": "7", "id": "Café", "policy_type_id": 7},
		env: func(t *testing.T, _ string) env {
			return env{"TOPOLOGY_CELL_CONFIG_FILE": harness.WriteFile(t, "cells.json", harness.ReadFile(t, "testdata", "cells.json"))}
		}},
	{command: "admission-xapp", env: func(t *testing.T, server string) env {
		routes := "newrt|start\nrte|20012|" + strings.TrimPrefix(server, "http://") + "\nnewrt|end\n"
		return merge(alone(t), env{"RMR_SEED_RT": harness.WriteFile(t, "routes.rt", routes)})
	}},
	{command: "clamp-runtime", env: onKafka, often: values{"name": "org.example.Loop", "version": "1.0.0"}, seeds: []string{
		"POST " + commission + ` topology_template: {node_templates: {
			E: {version: 1.0.0, type: org.onap.policy.clamp.controlloop.ControlLoopElement},
			org.example.Loop: {version: 1.0.0, type: org.onap.policy.clamp.controlloop.ControlLoop, properties: {elements: ["E:1.0.0"]}}}}`,
	}},
	{command: "clamp-participant-http", env: onKafka},
	{command: "clamp-participant-policy", env: onKafka},
	{command: "clamp-participant-sim", env: onKafka, often: values{"name": "org.onap.PM_CDS_Blueprint", "version": "1.0.0"}},
	{command: "clamp-participant-k8s", always: values{"protocol": "http"}, often: values{"repoName": "r"},
		env: func(t *testing.T, _ string) env { return merge(ownKafka(t), noCluster(t)) }},
	{command: "control-loop", env: onKafka, often: values{"name": "g", "version": "1.0.0", "policy-id": "g", "policy-version": "1.0.0"}, seeds: []string{
		`POST /policy/api/v1/policies topology_template: {policies: [{g: {type: onap.policies.controlloop.guard.common.Blacklist, version: 1.0.0,
			type_version: 1.0.0, properties: {blacklist: [x]}}}]}`,
	}},
	{command: "dmaap-mediator-producer", env: producer, often: values{"info_type_identity": "t"}},
	// The original's status for an unknown gNB is 503.
	{command: "e2-sim", always: values{"Meid": harness.SimulatedGNB}, often: values{"RANFunctionID": 1, "count": 2, "rate": 1},
		env: func(t *testing.T, _ string) env { return env{"NATS_URL": "nats://" + startNATS(t)} }},
	{command: "gateway", often: values{"id": "p"}, env: func(t *testing.T, server string) env {
		agent := harness.StartDaemon(t, "policy-agent", withRIC(t, server))
		await.Equal(t, 201, func() int { return agent.Put("/policy?id=p&ric=r&service=s&type=7", "{}").Status })
		return env{"DAEMON_URLS": "policy-agent=" + agent.URL, "ALLOWED_URLS": agent.URL}
	}},
	{command: "ics", often: values{"id": "t", "info_type_id": "t", "infoTypeId": "t", "eiTypeId": "t", "supported_info_types": "t"}, seeds: []string{
		`PUT /data-producer/v1/info-types/t {"info_job_data_schema": {}}`,
		`PUT /data-producer/v1/info-producers/t {"supported_info_types": ["t"], "info_job_callback_url": "http://SERVER/", "info_producer_supervision_callback_url": "http://SERVER/"}`,
		`PUT /data-consumer/v1/info-jobs/t {"info_type_id": "t", "job_owner": "o", "job_definition": {}}`,
	}},
	{command: "message-router", env: onKafka, seeds: []string{"POST /events/t {}"}, always: values{"timeout": 0}, often: values{"topic": "t", "group": "g", "topicName": "u"}},
	{command: "pm-collector", env: onKafka},
	{command: "pm-producer", env: producer, often: values{"info_type_identity": "t"}},
	{command: "policy-agent", env: withRIC,
		often: values{"ric": "r", "ric_id": "r", "nearRtRicId": "r", "type": "7", "policytype_id": "7", "policyTypeId": "7", "id": "p", "policy_id": "p", "name": "s", "service_id": "s"},
		seeds: []string{`PUT /service {"serviceName": "s"}`, "PUT /policy?id=p&ric=r&service=s&type=7 {}"}},
	{command: "rapp-catalogue", often: values{"name": "r"}},
	{command: "ves-collector", env: onKafka},
	{command: "xapp-manager", often: values{"name": "x", "instance": "i", "appInstanceName": "x", "appName": "i", "config": `{"name": "x"}`},
		env:   func(t *testing.T, _ string) env { return env{"A1_MEDIATOR_RMR_ADDR": closedPorts(t)(1)} },
		seeds: []string{`POST /ric/v1/register {"appInstanceName": "x", "appName": "i", "rmrEndpoint": "SERVER", "httpEndpoint": "SERVER", "config": {}}`}},
}

func withRIC(t *testing.T, _ string) env {
	ric := harness.StartDaemon(t, "a1-sim", nil)
	ric.Put("/policytype?id=7", `{"policySchema": {}}`).Want(201)
	return env{"ALLOWED_URLS": ric.URL, "CONFIG_FILE": harness.WriteFile(t, "agent.json", fmt.Sprintf(`{"config": {"ric": [{"name": "r", "baseUrl": %q}]}}`, ric.URL))}
}
