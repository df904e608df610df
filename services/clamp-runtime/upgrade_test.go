package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamptest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return text
}

// startOnFirstFormat starts a runtime on rows that version 0.1 wrote. It was given site-north and site-south,
// each with its own policy "limit", then numbers-and-order, a template with only the node "spare", and
// template.yaml. Of its instances, "l" is in its second phase, and the start of "cancelled" is being undone.
func startOnFirstFormat(t *testing.T) *fixture { return startOnRows(t, "testdata/v0.1/rows.sql") }

func startOnRows(t *testing.T, path string) *fixture {
	t.Parallel()
	f := &fixture{Peer: clamptest.NewPeer(t), t: t}
	const first = "migrations/001_loops.sql"
	schema := sqldb.Schema{Name: "clamp-runtime", Migrations: fstest.MapFS{first: {Data: readFile(t, "internal/store/"+first)}}}
	db, err := sqldb.Open(sqldb.Settings{URL: f.Env()["DATABASE_URL"]}, f.Env()["DATA_DIR"], schema)
	must(t, err)
	must(t, db.Migrate(t.Context()))
	for statement := range strings.Lines(string(readFile(t, path))) {
		if strings.HasPrefix(statement, "INSERT") {
			_, err := db.Exec(t.Context(), statement)
			must(t, err)
		}
	}
	must(t, db.Close())

	f.Instance = daemontest.Start(t, service, f.Env())
	f.Stop() // the second start must find nothing left to convert
	f.Instance = daemontest.Start(t, service, f.Env())
	return f
}

func TestUpgradeKeepsAnswers(t *testing.T) {
	f := startOnFirstFormat(t)
	var answers map[string]json.RawMessage
	must(t, json.Unmarshal(readFile(t, "testdata/v0.1/answers.json"), &answers))
	for _, path := range []string{"/commission", "/commission/elements?name=site.north"} {
		f.Get(base+path).WantJSON(200, string(answers[path]))
	}
	var before map[string][]json.RawMessage
	must(t, json.Unmarshal(answers["/instantiation"], &before))
	for i, name := range []string{"cancelled", "idle", "l", "south_Instance1"} {
		want := string(before["controlLoopList"][i])
		if name == "cancelled" { // its elements read UNINITIALISED, though no participant had said so
			want = strings.ReplaceAll(want, `"state": "UNINITIALISED"`, `"state": "PASSIVE2UNINITIALISED"`)
		}
		f.Get(base+"/instantiation?name="+name).WantJSON(200, instances(want))
	}
	f.Get(merged).Want(200, `"spare":`, `"Spare":`, `"Dimming":`, `{"dim":`, `"colour":{"default":"red"}`)
}

func TestUpgradeSeparatesTemplates(t *testing.T) {
	p := asParticipant(startOnFirstFormat(t))
	p.wantStart("idle:1.0.0", `"path":"north"`, `"limit":1`)
	p.wantStart("south_Instance1:1.0.0", `"path":"edited"`, `"limit":2`)
	p.commission(p.Get(merged).Body, p.Get(merged+query(north)).Body, withPolicy(sample(t, "site-north"), 1))
	p.wantEveryWay(north, `"path":"north"`, `"limit":1`, "!dim")
	p.wantEveryWay(south, `"path":"south"`, `"limit":2`)
	p.wantEveryWay("p.Order:1.0.0", `"v":1.10,"mnc":"01"}}]},"10":`)
	p.commission(`topology_template: {node_templates: {L: {type: org.onap.policy.clamp.controlloop.ControlLoop, properties: {elements: ["spare:1.0.0"]}}}}`)
}

func TestUpgradeContinuesOrders(t *testing.T) {
	f := startOnFirstFormat(t)
	f.ack("", clamp.Passive, "", spot)
	f.reaches(clamp.Passive, clamp.Passive)

	f.Send(from(clamp.Register))
	repeat := f.Next(clamp.LoopStateChange)
	f.Delete(base+"/instantiation?name=cancelled").Want(400, "PASSIVE2UNINITIALISED")
	ack := from(clamp.LoopStateChangeAck)
	ack.Loop = repeat.Loop
	ack.ResponseTo = repeat.ID
	ack.Results = map[string]clamp.ElementResult{lamp: {State: clamp.Uninitialised}, spot: {State: clamp.Uninitialised}}
	f.Send(ack)
	f.sync()
	f.Delete(base + "/instantiation?name=cancelled").Want(200)

	f.Delete(base + "/instantiation?name=south_Instance1").Want(200)
	lacks(t, f.Get(base+"/commission"), "_Instance")
}

// In these rows, the loop Outer lists the loop Inner. Borrower lists two instances' copies of an element, and
// the first of those instances is deleted. The instances "nested" and "orphan" are starting with Inner and
// with the deleted copy as their element. The node "odd" has a list for its properties.
func TestUpgradeOpensUnusualDefinitions(t *testing.T) {
	f := startOnRows(t, "testdata/v0.1/unusual.sql")
	f.Get(base+"/commission/elements?name=Outer").Want(200, `"name":"el"`, `"name":"Inner"`)
	f.Get(base+"/commission/elements?name=Borrower").Want(200, `"name":"el_Instance2"`)
	f.Get(base+"/commission/elements?name=Inner_Instance2").Want(200, `"name":"el_Instance2"`)
	f.Put(base+"/instantiation", f.Get(base+"/instantiation").Body).Want(200)
	f.Post(base+"/commission", f.Get(merged).Want(200, `"odd":`).Body).Want(200)
	f.Post(base+"/instanceProperties?name=Inner", f.Get(merged).Body).Want(200)

	f.Send(from(clamp.Register))
	for _, name := range []string{"nested", "orphan"} {
		repeat := f.Next(clamp.LoopUpdate)
		if repeat.Loop.Name != name {
			t.Fatalf("the order of %s was repeated, want that of %s", repeat.Loop, name)
		}
	}
}
