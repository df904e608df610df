package main

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamptest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestMain(m *testing.M) { clamptest.Main(m) }

func TestSimulatorObeysAndReports(t *testing.T) {
	const base = "/onap/participantsim/v2"
	peer := clamptest.NewPeer(t)
	sim := daemontest.Start(t, service, peer.Env())
	sim.CheckOpenAPI()
	peer.Admit()

	sim.Get(base+"/participants/org.onap.PM_CDS_Blueprint/1.0.0").Want(200, `"participantState":"PASSIVE"`, `"healthStatus":"HEALTHY"`)
	sim.Get(base+"/participants/another/1.0.0").WantJSON(200, `[]`)
	sim.Put(base+"/participants", `{"definition": "org.onap.PM_CDS_Blueprint:1.0.0", "participantState": "SAFE"}`).Want(200, `{"response":`, `"SAFE"`)
	if s := peer.Next(clamp.Status); s.State != clamp.ParticipantSafe || s.Health != clamp.Healthy {
		t.Errorf("it reports %s and %s", s.State, s.Health)
	}
	sim.Put(base+"/participants", `{"definition": "another:1.0.0"}`).Want(404, "errorDetails")
	sim.Put(base+"/participants", `{"healthStatus": "FINE"}`).Want(400, "/healthStatus")

	e := peer.Define("{}")
	peer.Start("l", 0, e)
	peer.WantAck(e, clamp.Passive)
	sim.Get(base+"/elements/l/1.0.0").Want(200, `{"`+e.ID+`":{`, `"state":"PASSIVE"`)
	sim.Put(base+"/elements", `{"id": "`+e.ID+`", "state": "RUNNING", "orderedState": "RUNNING"}`).Want(200, `"state":"RUNNING","orderedState":"RUNNING"`)
	peer.WantAck(e, clamp.Running)
	sim.Put(base+"/elements", `{"id": "none", "state": "RUNNING"}`).Want(404)
	sim.Put(base+"/elements", `{"id": "`+e.ID+`", "state": "UP"}`).Want(400, "/state")
	peer.Order("l", clamp.Uninitialised)
	peer.WantAck(e, clamp.Uninitialised)
	sim.Get(base+"/elements/l/1.0.0").WantJSON(200, `{}`)
}
