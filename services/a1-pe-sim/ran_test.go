package main

import (
	"os"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestTopology(t *testing.T) {
	s := start(t, nil)
	s.CheckOpenAPI()
	s.Get("/v1/ran/ues/ue1").WantJSON(200, `{"id": "ue1", "latitude": 0, "longitude": 0, "cellId": "B", "cellsInRange": ["A", "B", "C"]}`)
	s.Get("/v1/ran/cells/B").WantJSON(200, `{"id": "B", "latitude": 0, "longitude": 0.01, "connectedUserEquipments": ["ue1", "ue<2>"], "currentState": {"value": "INACTIVE"}}`)
	s.Get("/v1/ran/cells").Want(200, `"itemsLength":4`, `"connectedUserEquipments":[]`)
	s.Get("/v1/ran/ues").Want(200, `"itemsLength":2`)
	s.Get("/v1/ran").Want(200, `"cells":[{"id":"A"`, `"userEquipments":[{"id":"ue1"`)
	s.Get("/v1/ran/cells/X").Want(404, `no cell "X"`)
	s.Get("/v1/ran/ues/X").Want(404, `no UE "X"`)
}

func TestRefreshResetsOnlyWhatChanged(t *testing.T) {
	s := start(t, nil)
	s.order("A", "start")
	s.steer("p", "ue1", "AVOID", "B")
	s.write("ue.json", "\ufeff"+uesFile+"\r\n")
	s.Get("/v1/ran/refresh").Want(200)
	s.Get("/v1/ran/ues/ue1").Want(200, `"cellId":"B"`)
	s.Get("/v1/ran/cells/A").Want(200, `"ACTIVE"`)

	check(t, os.Remove(s.path("cells.json")))
	s.Get("/v1/ran/refresh").Want(200)
	s.Get("/v1/ran/cells").WantJSON(200, `{"cells": [], "itemsLength": 0}`)
	s.write("cells.json", cellsFile)
	s.Get("/v1/ran/refresh").Want(200)
	s.Get("/v1/ran/cells/A").Want(200, `"INACTIVE"`)
	s.Get("/v1/ran/cells/A/pmConfig").Want(404, "not reporting")
}

func TestFilesAreRefreshedPeriodically(t *testing.T) {
	s := start(t, daemontest.Env{"REFRESHER_FIXED_RATE_MS": "10", "RESTAPI_VERSION": "v2", "TOPOLOGY_CELL_RANGE": "1.5"})
	s.write("ue.json", strings.Replace(uesFile, "ue1", "ue9", 1))
	s.Await("/v2/ran/ues/ue9", 200, `"cellsInRange":["B"]`)
}

func TestBadFileLeavesLastGoodOne(t *testing.T) {
	s := start(t, nil)
	s.order("A", "start")
	for _, c := range []struct{ file, text, want string }{
		{"cells.json", strings.Replace(cellsFile, "]}", "}", 1), "line 6"},
		{"cells.json", "", "cells.json"},
		{"cells.json", "{}", "/cellList: missing"},
		{"cells.json", strings.Replace(cellsFile, `"A"`, `"B"`, 1), `/cellList/1/Cell/nodeId: "B" is listed twice`},
		{"cells.json", strings.Replace(cellsFile, "0.01", "0,01", 1), `/cellList/0/Cell/longitude: "0,01" is not a number from -180 to 180`},
		{"ue.json", `[{"id": "u", "latitude": "NaN", "longitude": 0}]`, "/0/latitude"},
		{"ue.json", `[{"latitude": 1, "longitude": 0}]`, "/0/id: missing"},
		{"vnf.config", "\nvesPort=http", "line 2: vesPort"},
	} {
		good, err := os.ReadFile(s.path(c.file))
		check(t, err)
		s.write(c.file, c.text)
		s.Get("/v1/ran/refresh").Want(422, c.file, c.want)
		s.Get("/v1/ran").Want(200, `"ACTIVE"`, `"ue1"`)
		s.Get("/readyz").Want(200)
		s.Get("/metrics").Want(200, "ricstack_config_reload_ok 0")
		s.write(c.file, string(good))
		s.Get("/v1/ran/refresh").Want(200)
	}
}

func TestReadinessNeedsGoodFiles(t *testing.T) {
	s := &sim{t: t, dir: t.TempDir()}
	s.write("cells.json", "{\n[")
	d := daemontest.Launch(t, service, daemontest.Env{
		"TOPOLOGY_CELL_CONFIG_FILE": s.path("cells.json"), "TOPOLOGY_UE_CONFIG_FILE": s.path("none"), "VNF_CONFIG_FILE": s.path("none"),
	})
	d.Await("/readyz", 503, "line 2")
	s.write("cells.json", cellsFile)
	d.Await("/v1/ran/refresh", 200)
	d.AwaitReady()
	d.Post("/v1/ran/cells/A/start?reportingMethod=VES&interval=3600", "").Want(202)
	d.AwaitDropped("reports", "no_collector", 1)
}

func TestCellStates(t *testing.T) {
	s := start(t, nil)
	const cell = "/v1/ran/cells/A"
	for _, step := range []struct {
		order  string
		status int
		state  string
	}{
		{"stop", 409, "INACTIVE"}, {"startFailure", 409, "INACTIVE"}, {"start?interval=0", 400, "INACTIVE"}, {"start?reportingMethod=X", 400, "INACTIVE"},
		{"start", 202, "ACTIVE"}, {"start", 409, "ACTIVE"}, {"startFailure", 202, "GOING_TO_SLEEP"}, {"startFailure", 409, "GOING_TO_SLEEP"},
		{"stopFailure", 202, "INACTIVE"}, {"start", 202, "ACTIVE"}, {"stop", 202, "INACTIVE"},
	} {
		s.Post(cell+"/"+step.order, "").Want(step.status)
		s.Get(cell).Want(200, `"`+step.state+`"`)
	}
	s.Post("/v1/ran/cells/X/start", "").Want(404)
	s.Post(cell+"/start", `{"event": {}}`).Want(400, "/event/commonEventHeader")
	s.Post(cell+"/start", `{"commonEventHeader": {"x": "[[9-1]]"}, "measurementFields": {}}`).Want(400, "[[9-1]]")
}

func TestA1(t *testing.T) {
	s := start(t, nil)
	const policy, body = typePath + "/policies/p", `{"scope": "elsewhere"}`
	s.Get("/v1/a1-p/healthcheck").WantText(200, "")
	s.Put("/a1-p/policytypes/8", policyType).Want(400, "policy_type_id")
	s.Put("/a1-p/policytypes/8/policies/p", body).Want(404)
	s.Put(policy, `{}`).Want(400, "scope")
	s.Put("/v1"+policy, body).Want(202)
	s.Put(typePath, policyType).Want(201)
	s.Get("/a1-p/policytypes").WantJSON(200, "[7]")
	s.Get(typePath).WantJSON(200, policyType)
	s.Get(typePath+"/policies").WantJSON(200, `["p"]`)
	s.Get(policy).WantText(200, body)
	s.Get(policy+"/status").Want(200, `"IN EFFECT"`)
	s.Get("/v1/ran/policies/7").WantJSON(200, `{"p": "{\"scope\": \"elsewhere\"}"}`)
	s.Delete(typePath).Want(400)
	s.Delete(policy).Want(202)
	s.Delete(policy).Want(404)
	s.Delete(typePath).Want(204)
	s.Get("/a1-p/policytypes").WantJSON(200, "[]")
}

func TestHandover(t *testing.T) {
	for name, c := range map[string]struct {
		play func(*sim)
		want string
	}{
		"avoid takes the first by ID": {func(s *sim) { s.steer("1", "ue1", "AVOID", "B") }, "A"},
		"the present cell will do":    {func(s *sim) { s.steer("1", "ue1", "FORBID", "C") }, "B"},
		"prefer":                      {func(s *sim) { s.steer("1", "ue1", "PREFER", "C") }, "C"},
		"prefer the present cell too": {func(s *sim) { s.steer("1", "ue1", "PREFER", "A", "B") }, "B"},
		"shall beats prefer":          {func(s *sim) { s.steer("1", "ue1", "SHALL", "C"); s.steer("2", "ue1", "PREFER", "A") }, "C"},
		"forbid beats prefer":         {func(s *sim) { s.steer("1", "ue1", "FORBID", "A"); s.steer("2", "ue1", "PREFER", "A") }, "B"},
		"shall out of range":          {func(s *sim) { s.steer("1", "ue1", "SHALL", "D") }, "B"},
		"no candidate":                {func(s *sim) { s.steer("1", "ue1", "AVOID", "A", "B", "C") }, "B"},
		"another UE's policy":         {func(s *sim) { s.steer("1", "ue<2>", "AVOID", "A"); s.steer("2", "ue1", "AVOID", "B") }, "A"},
		"a failing cell":              {func(s *sim) { s.order("A", "start", "startFailure"); s.steer("1", "ue1", "AVOID", "B") }, "C"},
		"a failure that has ended":    {func(s *sim) { s.order("A", "start", "startFailure", "stop"); s.steer("1", "ue1", "AVOID", "B") }, "A"},
		"deleting moves nobody":       {func(s *sim) { s.steer("1", "ue1", "SHALL", "C"); s.Delete(typePath + "/policies/1").Want(202) }, "C"},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t, nil)
			c.play(s)
			s.Get("/v1/ran/ues/ue1").Want(200, `"cellId":"`+c.want+`"`)
		})
	}
}
