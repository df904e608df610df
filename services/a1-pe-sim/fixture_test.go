package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/ves"
)

// A degree is 111.2 km on the equator, so ue1 reaches A, B and C, and is 5.004 km from D.
const (
	cellsFile = `{"cellList": [
  {"Cell": {"nodeId": "B", "latitude": "0", "longitude": "0.01"}},
  {"Cell": {"nodeId": "A", "latitude": "0", "longitude": "0.0449"}},
  {"Cell": {"nodeId": "C", "latitude": 0.02, "longitude": 0}},
  {"Cell": {"nodeId": "D", "latitude": "0", "longitude": "-0.045"}}
]}`
	uesFile = `[{"id": "ue1", "latitude": "0", "longitude": "0", "cellId": "B"}, {"id": "ue<2>", "latitude": "0", "longitude": "0.01", "cellId": "B"}]`

	typePath   = "/a1-p/policytypes/7"
	policyType = `{"name": "n", "description": "d", "policy_type_id": 7, "create_schema": {"type": "object", "required": ["scope"]}}`
)

type sim struct {
	*daemontest.Instance
	t         *testing.T
	dir       string
	collector *daemontest.Sink
}

// start adds the lines to vnf.config, where they replace those before them.
func start(t *testing.T, env daemontest.Env, lines ...string) *sim {
	t.Parallel()
	s := &sim{t: t, dir: t.TempDir(), collector: daemontest.NewSink(t)}
	s.write("cells.json", cellsFile)
	s.write("ue.json", uesFile)
	s.write("type.json", policyType)
	s.write("vnf.config", "# a node\r\nvnfId=id-1\r\nvnfName = gnb-1\r\nvesUser=me\r\nvesPassword=p@ss=word\r\n"+at("ves", s.collector.URL)+strings.Join(lines, "\n"))
	all := daemontest.Env{
		"VNF_CONFIG_FILE": s.path("vnf.config"), "TOPOLOGY_CELL_CONFIG_FILE": s.path("cells.json"), "TOPOLOGY_UE_CONFIG_FILE": s.path("ue.json"),
		"POLICY_TYPE_FILE": s.path("type.json"), "VES_COLLECTOR_PROTOCOL": "http", "VES_DEFAULTINTERVAL": "3600", "XML_PM_LOCATION": s.path("pm"),
	}
	maps.Copy(all, env)
	s.Instance = daemontest.Start(t, service, all)
	return s
}

// at gives the lines of vnf.config for a server's address or URL.
func at(kind, addr string) string {
	host, port, _ := net.SplitHostPort(addr[strings.LastIndex(addr, "/")+1:])
	return fmt.Sprintf("%[1]sHost=%[2]s\n%[1]sPort=%[3]s\n", kind, host, port)
}

func (s *sim) path(name string) string { return filepath.Join(s.dir, name) }

func (s *sim) write(name, text string) { check(s.t, os.WriteFile(s.path(name), []byte(text), 0o600)) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *sim) order(cell string, orders ...string) {
	s.t.Helper()
	for _, order := range orders {
		s.Post("/v1/ran/cells/"+cell+"/"+order, "").Want(202)
	}
}

func (s *sim) steer(id, ue, preference string, cells ...string) {
	s.t.Helper()
	list, _ := json.Marshal(cells)
	s.Put(typePath+"/policies/"+id, fmt.Sprintf(`{"scope": {"ueId": %q}, "resources": [{"cellIdList": %s, "preference": %q}]}`, ue, list, preference)).Want(202)
}

type event struct {
	ves.Event
	MeasurementFields struct{ AdditionalMeasurements []ves.NamedMap }
}

func (s *sim) next() (event, daemontest.Call) {
	s.t.Helper()
	var body struct{ Event event }
	call := s.collector.Next()
	check(s.t, json.Unmarshal([]byte(call.Body), &body))
	return body.Event, call
}

func (e event) value(name, key string) string {
	for _, m := range e.MeasurementFields.AdditionalMeasurements {
		if m.Name == name {
			return m.Map[key]
		}
	}
	return ""
}
