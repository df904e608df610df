package main

import (
	"compress/gzip"
	"crypto/ed25519"
	"encoding/base64"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/sftptest"
)

func TestFailingCellRampsAndSleeps(t *testing.T) {
	s := start(t, daemontest.Env{"VES_DEFAULTINTERVAL": "0.01", "VES_FAILING_CHECKOUT_DELAY": "0.02"})
	s.order("B", "start?reportingMethod=VES&interval=3600")
	e, call := s.next()
	h := e.Header
	if call.Target != "/eventListener/v7" || call.Header.Get("Authorization") != "Basic "+base64.StdEncoding.EncodeToString([]byte("me:p@ss=word")) ||
		h.SourceID != "id-1" || h.SourceName != "gnb-1" || !strings.HasSuffix(string(h.StartEpochMicrosec), "00000000") || h.StartEpochMicrosec > h.LastEpochMicrosec ||
		e.value("identifier", "value") != "B" || !regexp.MustCompile(`^[234]\d$`).MatchString(e.value("trafficModel", "ue<2>")) {
		t.Errorf("got %+v", call)
	}
	s.order("B", "startFailure?reportingMethod=VES")
	for _, want := range []string{
		"200 10 50", "201 9 49", "202 8 48", "204 6 46", "208 2 42", "216 1 34", "232 1 18", "264 1 10", "328 1 10", "456 1 10", "500 1 10", "500 1 10",
	} {
		e, _ := s.next()
		if got := e.value("latency", "value") + " " + e.value("throughput", "value") + " " + e.value("trafficModel", "ue1"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	s.Await("/v1/ran/cells/B", 200, `"SLEEPING"`)
	s.Get("/v1/ran/cells/B/pmConfig").Want(200, `"interval":0.01`, `"reportingMethod":"VES"`, "[[200->500]]")
}

func TestGlobalConfigAndTemplates(t *testing.T) {
	s := start(t, nil)
	template := func(value string) string {
		return `{"event": {"commonEventHeader": {}, "measurementFields": {"additionalMeasurements": [{"name": "x", "hashMap": {"value": "` + value + `"}}]}}}`
	}
	s.Get("/v1/ran/globalPMConfig").Want(200, `"interval":3600`, `"FILE_READY"`, `"event":{"event":{`, "[[10-150]]")
	s.Post("/v1/ran/globalPMConfig", `{"interval": -1}`).Want(400, "seconds")
	s.Post("/v1/ran/globalPMConfig", `{"reportingMethod": "VES", "event": `+template("[[3-4]] and [[-5->0]]")+`}`).Want(200, `"interval":3600`)
	s.order("A", "start")
	first, _ := s.next()
	s.Post("/v1/ran/cells/B/start", template("[[8-8]]")).Want(202)
	second, _ := s.next()
	if got := first.value("x", "value") + ", " + second.value("x", "value"); got != "3 and -5, 8" {
		t.Errorf("got %s", got)
	}
}

func TestReportsGoOnAfterARefusal(t *testing.T) {
	var calls atomic.Int32
	collector := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) <= 2 {
			w.WriteHeader(http.StatusUnauthorized)
		}
	}))
	t.Cleanup(collector.Close)
	s := start(t, daemontest.Env{"VES_COLLECTOR_PROTOCOL": "https", "VES_COLLECTOR_INSECURE": "true"}, at("ves", collector.URL))
	s.order("A", "start?reportingMethod=VES&interval=0.01")
	await.True(t, "a later report", func() bool { return calls.Load() > 3 })
	s.AwaitDropped("reports", "refused", 2)
}

// announced returns the next FileReady event's file name and location, and that file's XML.
func (s *sim) announced(folder string) (name, location, xml string) {
	s.t.Helper()
	e, call := s.next()
	if e.Notification == nil || e.Notification.ChangeType != "FileReady" || len(e.Notification.Maps) != 1 {
		s.t.Fatalf("got %s", call.Body)
	}
	m := e.Notification.Maps[0]
	file, err := os.Open(filepath.Join(folder, m.Name))
	check(s.t, err)
	defer file.Close()
	zipped, err := gzip.NewReader(file)
	check(s.t, err)
	text, err := io.ReadAll(zipped)
	check(s.t, err)
	return m.Name, m.Map["location"], string(text)
}

func TestPMFileIsWrittenAtEachStop(t *testing.T) {
	s := start(t, nil, "repPeriod=3600")
	s.order("A", "start", "stop")
	name, location, xml := s.announced(s.path("pm"))
	if !regexp.MustCompile(`^C\d{8}\.\d{3}[05][+-]\d{4}-\d{8}\.\d{3}[05][+-]\d{4}_DomainId\.xml\.gz$`).MatchString(name) || location != "sftp://localhost:22/upload/"+name {
		t.Errorf("got %s at %s", name, location)
	}
	if !regexp.MustCompile(`(?s)duration="PT3600S".*<measType p="3">trafficModel<.*measObjLdn="A".*<r p="3">ue1:\d\d,ue&lt;2&gt;:\d\d<`).MatchString(xml) {
		t.Errorf("got %s", xml)
	}
	s.Get("/pm-files/"+name).Want(200, "\x1f\x8b")
	s.Get("/pm-files/..%2Fvnf.config").Want(404)

	s.order("B", "start")
	s.Stop()
	if second, _, xml := s.announced(s.path("pm")); second == name || strings.Count(xml, "<measInfo ") != 1 || !strings.Contains(xml, `measObjLdn="B"`) {
		t.Errorf("got %s after %s: %s", second, name, xml)
	}
}

func TestSamplesWaitForAnUploadThatWorks(t *testing.T) {
	folder, tried := filepath.Join(t.TempDir(), "new"), make(chan struct{}, 1)
	refusing := sftptest.Serve(t, "another", func() ssh.Signer {
		select {
		case tried <- struct{}{}:
		default:
		}
		signer, _ := ssh.NewSignerFromKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
		return signer
	})
	s := start(t, daemontest.Env{"FTP_SERVER_UPLOAD": "true", "FTP_SERVER_USERNAME": "oam", "FTP_SERVER_PASSWORD": "a/b", "FTP_SERVER_FILEPATH": folder},
		at("ftp", refusing), "repPeriod=0.05")
	s.order("A", "start")
	await.Receive(t, tried)

	server := sftptest.Serve(t, "a/b", nil)
	s.write("vnf.config", at("ves", s.collector.URL)+at("ftp", server)+"repPeriod=0.05")
	s.Get("/v1/ran/refresh").Want(200)
	name, location, xml := s.announced(folder)
	if location != "sftp://oam:a%2Fb@"+server+folder+"/"+name || strings.Count(xml, "<measInfo ") != 1 {
		t.Errorf("got %s: %s", location, xml)
	}
}
