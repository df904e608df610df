package main

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pmstore/s3test"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func (f *fixture) storeHistory() {
	for name, tag := range map[string]string{
		"DU-1/A20240515.0645+0100-0700+0100_x.xml.json.gz":   "before",
		"DU-1/A20240515.0700+0100-0715+0100_x.xml.json.gz":   "first",
		"DU-1/A20240515.0700+0100-0715+0100_x.xml.2.json.gz": "second",
		"DU-1/A20240515.0700+0100-0715+0100_x.xml":           "xml",
		"DU-1/A20240515.0615-0630_x.json":                    "third",
		"DU-1/A20240515.0730+0100-0745+0100_x.xml.json.gz":   "after",
		"DU-1/undated.json":                                  "undated",
		"DU-11/A20240515.0700+0100-0715+0100_x.xml.json.gz":  "neighbour",
	} {
		f.store(name, report("DU-1", tag))
	}
	f.store("DU-1/A20240515.0605-0610_other.json", report("not selected", "x"))
}

var fromSeven = `{"sourceNames": ["DU-1", "DU-1", "DU-2", ".."], "pmRopStartTime": "2024-05-15T06:00:00Z", ` + one("1", "a")

func TestHistory(t *testing.T) {
	t.Parallel()
	for _, env := range []daemontest.Env{nil, s3test.Start(t)} {
		f := start(t, env)
		f.storeHistory()
		bounded, open := f.subscriber(), f.subscriber()
		f.putJob("bounded", fromSeven+`, "pmRopEndTime": "2024-05-15T07:30:00+01:00"}`, bounded.topic)
		if r := bounded.want("first1a", "second1a", "third1a"); string(r.Key) != `"DU-1"` {
			t.Errorf("the key is %s", r.Key)
		}
		if r := bounded.want("end"); r.Key != nil || headers(r) != "type-id=PM;" {
			t.Errorf("the end marker has %q and %s", r.Key, headers(r))
		}
		f.putJob("open", fromSeven+"}", open.topic)
		open.want("first1a", "second1a", "third1a", "after1a", "end")
		f.announce("DU-1", "new")
		open.want("new1a")

		// A second job on a topic gets its own history, which without sourceNames is empty. That its
		// marker comes next shows that the new report did not go there.
		f.putJob("nameless", `{"pmRopStartTime": "2024-05-15T06:00:00Z"}`, bounded.topic)
		bounded.want("end")
	}
}

func TestHistoryIsSentOnce(t *testing.T) {
	t.Parallel()
	f := start(t, nil)
	f.storeHistory()
	s := f.subscriber()
	history := []string{"first1a", "second1a", "third1a", "after1a", "end"}
	f.putJob("j", fromSeven+"}", s.topic)
	s.want(history...)
	f.announce("DU-1", "x")
	s.want("x1a")

	f.putJob("j", fromSeven+`, "measuredEntityDns": []}`, s.topic)
	f.Stop()
	f.Instance = daemontest.Start(t, service, f.env)
	f.announce("DU-1", "y")
	s.want("y1a")

	must(0, f.ics.DeleteJob("j"))
	f.putJob("j", fromSeven+"}", s.topic)
	s.want(history...)
}

func TestReplicasSendHistoryOnce(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	f := start(t, nil)
	f.storeHistory()
	replica := daemontest.Start(t, service, f.env)
	s := f.subscriber()
	f.putJob("j", fromSeven+"}", s.topic)
	s.want("first1a", "second1a", "third1a", "after1a", "end")
	for _, d := range []*daemontest.Instance{f.Instance, replica} {
		d.Await("/statistics", 200, `"jobId":"j"`)
	}
	f.announce("DU-1", "x")
	s.want("x1a")
}
