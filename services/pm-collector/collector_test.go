package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pmstore/s3test"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
)

const twoEntities = `<measDataFile><fileHeader><fileSender senderName="s"/><measData beginTime="1970-01-01T00:00:07Z"/></fileHeader>
	<measData><measEntity localDn="A"/></measData><measData><measEntity localDn="B"/></measData></measDataFile>`

func TestEventFormsAndStores(t *testing.T) {
	t.Parallel()
	for bucket, env := range map[string]daemontest.Env{"": nil, `,"objectStoreBucket":"ropfiles"`: s3test.Start(t)} {
		n, f := newNode(t), start(t, env)
		f.CheckOpenAPI()
		n.write("x", sample)
		f.send(fileReady("O-DU-1", fileName, n.http+"/x"))
		report := f.wantReport("O-DU-1/" + fileName + ".json.gz")
		if !strings.Contains(report, `"eventName":"perf3gpp_gnb-Acme_pmMeasResult","sourceName":"O-DU-1","reportingEntityName":"",`+
			`"startEpochMicrosec":1500000,"lastEpochMicrosec":2000000,"timeZoneOffset":"UTC+05.30"`) || !strings.Contains(report, "NRCellDU=1") {
			t.Errorf("%.600s", report)
		}
		r := await.Receive(t, f.kafka.Read(f.env["COLLECTED_FILE_TOPIC"]))
		if r.Key != nil || r.Header("SourceName") != "O-DU-1" || string(r.Value) != `{"sourceName":"O-DU-1","productName":"gnb","vendorName":"Acme",`+
			`"startEpochMicrosec":1500000,"lastEpochMicrosec":2000000,"timeZoneOffset":"UTC+05.30","name":"O-DU-1/`+fileName+`","compression":"gzip",`+
			`"fileFormatType":"org.3GPP.32.435#measCollec","fileFormatVersion":"V10","changeIdentifier":"PM_MEAS_FILES"`+bucket+`}` {
			t.Errorf("collected-file: %s", r.Value)
		}

		must(0, os.Mkdir(filepath.Join(n.dir, "pm"), 0o700))
		n.write("pm/two 1.xml", twoEntities)
		n.write("none.xml", "<measDataFile/>")
		f.send(fmt.Sprintf(`{"event": {"commonEventHeader": {"sourceName": "O-DU-2"}, "stndDefinedFields": {"data": {"notificationType": "notifyFileReady",
			"fileInfoList": [{"fileLocation": "%s/trace", "fileDataType": "Trace"}, {"fileLocation": "%[1]s/none.xml"},
			{"fileLocation": "%[1]s/pm/two%%201.xml?token=1", "fileDataType": "Performance"}]}}}}`, n.http))
		first, second := f.wantReport("O-DU-2/two 1.xml.json.gz"), f.wantReport("O-DU-2/two 1.xml.2.json.gz")
		if !strings.Contains(first, `"measuredEntityDn":"A"`) || !strings.Contains(second, `"measuredEntityDn":"B"`) || !strings.Contains(second, `"startEpochMicrosec":7000000`) {
			t.Errorf("%s\n%s", first, second)
		}
		f.AwaitDropped("files", "no_measurements", 1)
	}
}

func TestFileIsFetchedOnce(t *testing.T) {
	t.Parallel()
	n, f := newNode(t), start(t, nil)
	n.write("a.xml", sample)
	event := fileReady("n", "a.xml", n.http+"/a.xml")
	f.send(event, event)
	f.wantReport("n/a.xml.json.gz")
	f.send(event)
	f.AwaitDropped("files", "duplicate", 2)

	// This is what a crash between storing and announcing leaves. The node does not have the file.
	must(0, os.WriteFile(filepath.Join(f.env["PM_FILES_PATH"], "n", "b.xml"), []byte(sample), 0o600))
	f.announce("n", n.http+"/b.xml")
	f.wantReport("n/b.xml.json.gz")
	if f.Metric("ricstack_pm_files_fetched_total") != 1 {
		t.Errorf("%v fetches", f.Metric("ricstack_pm_files_fetched_total"))
	}
}

func TestBadEventsGetDeadLetters(t *testing.T) {
	t.Parallel()
	n, f := newNode(t), start(t, nil)
	n.write("a.xml", sample)
	good := n.http + "/a.xml"
	for _, c := range []struct{ event, reason, cause string }{
		{`{"event": ` + good, "bad_event", "line 1"},
		{`{}`, "bad_event", "/event: missing"},
		{fileReady("", "a.xml", good), "bad_event", "sourceName: missing"},
		{fileReady("..", "a.xml", good), "bad_name", "not a plain path"},
		{fileReady("n", "../../a.xml", good), "bad_name", "another folder"},
		{fileReady("n", "b.xml.json.gz", good), "bad_name", "that of a report"},
		{fileReady("n", strings.Repeat("a", 250), good), "bad_name", "longer than"},
		{fileReady("n", "a.xml", "file://localhost"+n.dir+"/a.xml"), "fetch_failed", `scheme is "file"`},
		{fileReady("n", "a.xml", strings.Replace(good, "%2F", "/", 1)), "fetch_failed", "not a URL"},
		{fileReady("n", "a.xml", strings.Replace(n.http, login, "", 1)+"/s3cret@host/a.xml"), "fetch_failed", "if the location has a password"},
	} {
		f.send(c.event)
		f.wantDeadLetter(c.reason, c.cause)
	}
	f.kafka.Send(f.env["COLLECTED_FILE_TOPIC"], `{"name": "n/gone.xml"}`)
	f.wantDeadLetter("missing", "n/gone.xml")
	f.send(strings.Replace(fileReady("n", "log", good), "PM_MEAS_FILES", "LOG_FILES", 1))
	f.AwaitDropped("files", "not_pm", 1)
	f.AwaitDropped("files", "bad_event", 3)
	f.announce("n", good)
	f.wantReport("n/a.xml.json.gz")
}

func TestDeadLettersAreReplayed(t *testing.T) {
	t.Parallel()
	n, f := newNode(t), start(t, nil)
	f.Get("/dead-letters").WantJSON(200, "[]")
	n.write("cut.xml", twoEntities[:100])
	f.send("nonsense")
	f.wantDeadLetter("bad_event", "")
	f.announce("n1", n.http+"/cut.xml")
	f.wantDeadLetter("unreadable", "line 1, column 101: the file is truncated")
	f.announce("n2", n.http+"/late.xml")
	f.wantDeadLetter("fetch_failed", "404")
	if f.stored(f.store.XML, "n1/cut.xml.rejected") != twoEntities[:100] || must(f.store.Reports.Has(t.Context(), "n1/cut.xml.json.gz")) {
		t.Error("the damaged file was not set aside, or has a report")
	}
	listed := func() (names string) {
		var letters []collect.DeadLetter
		f.Get("/dead-letters").Want(200).Decode(&letters)
		for _, l := range letters {
			names += l.Name + ";"
		}
		return names
	}

	f.Post("/dead-letters/replay?source=n1", "").Want(400, "unknown parameter")
	f.Post("/dead-letters/replay?sourceName=n1", "").WantJSON(202, `{"replayed": 1, "expired": 0, "hopeless": 0}`)
	f.wantDeadLetter("unreadable", "truncated")
	await.Equal(t, "n1/cut.xml;n2/late.xml;;", listed)

	n.write("late.xml", sample)
	f.Post("/dead-letters/replay?reason=fetch_failed&reason=bad_event", "").WantJSON(202, `{"replayed": 1, "expired": 0, "hopeless": 1}`)
	f.wantReport("n2/late.xml.json.gz")
	n.write("cut.xml", sample)
	f.Post("/dead-letters/replay", "").WantJSON(202, `{"replayed": 1, "expired": 0, "hopeless": 1}`)
	f.wantReport("n1/cut.xml.json.gz")
	await.Equal(t, ";", listed)
}

func TestStoreOutageIsWaitedOut(t *testing.T) {
	t.Parallel()
	n, f := newNode(t), start(t, nil)
	n.write("a.xml", sample)
	must(0, os.Remove(f.env["PM_FILES_PATH"]))
	f.announce("n", n.http+"/a.xml")
	f.send(`{"event": {}}`)
	f.AwaitDropped("files", "not_pm", 1) // so the first event has been read
	f.Await("/readyz", 503, "file store")
	must(0, os.Mkdir(f.env["PM_FILES_PATH"], 0o700))
	f.wantReport("n/a.xml.json.gz")
}

func TestRetention(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(0, os.Mkdir(filepath.Join(dir, "n"), 0o700))
	for name, age := range map[string]time.Duration{"old.xml": 2 * time.Hour, "old.xml.json.gz": 2 * time.Hour, "a.xml": time.Minute} {
		path := filepath.Join(dir, "n", name)
		must(0, os.WriteFile(path, nil, 0o600))
		must(0, os.Chtimes(path, time.Time{}, time.Now().Add(-age)))
	}
	f := start(t, daemontest.Env{"PM_FILES_PATH": dir, "PM_RETENTION": "1h"})
	await.Equal(t, "[n/a.xml]", func() string { return fmt.Sprint(must(f.store.XML.List(t.Context(), "n"))) })
}
