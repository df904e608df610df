package e2e

import (
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/sftptest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestPESimulatorFileReachesSubscriber(t *testing.T) {
	t.Parallel()
	p := harness.StartPMPipeline(t)
	collector := harness.StartDaemon(t, "ves-collector", daemontest.Env{
		"KAFKA_BROKERS": p.Collector.Env["KAFKA_BROKERS"], "VES_TOPICS": "notification=" + p.Collector.Env["FILE_READY_TOPIC"],
	})
	_, vesPort, _ := net.SplitHostPort(strings.TrimPrefix(collector.URL, "http://"))
	_, ftpPort, _ := net.SplitHostPort(sftptest.Serve(t, "s3cret/word", nil))
	sim := harness.StartDaemon(t, "a1-pe-sim", daemontest.Env{
		"VNF_CONFIG_FILE": harness.WriteFile(t, "vnf.config",
			fmt.Sprintf("vnfName=gnb-sim\nvesHost=127.0.0.1\nvesPort=%s\nftpHost=127.0.0.1\nftpPort=%s\n", vesPort, ftpPort)),
		"TOPOLOGY_CELL_CONFIG_FILE": harness.WriteFile(t, "cells.json", `{"cellList": [{"Cell": {"nodeId": "Cell1", "latitude": "1", "longitude": "1"}}]}`),
		"TOPOLOGY_UE_CONFIG_FILE":   harness.WriteFile(t, "ue.json", `[{"id": "ue1", "latitude": "1", "longitude": "1", "cellId": "Cell1"}]`),
		"VES_COLLECTOR_PROTOCOL":    "http", "FTP_SERVER_UPLOAD": "true",
		"FTP_SERVER_USERNAME": "oam", "FTP_SERVER_PASSWORD": "s3cret/word", "FTP_SERVER_FILEPATH": t.TempDir(),
	})
	reports := p.Subscribe(`{"sourceNames": ["gnb-sim"], "measObjInstIds": ["Cell1"]}`)
	sim.Post("/v1/ran/cells/Cell1/start?reportingMethod=FILE_READY&interval=3600", "").Want(202)
	sim.Post("/v1/ran/cells/Cell1/stop", "").Want(202)

	report, err := pm.ParseReport(await.Receive(t, reports).Value)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for row := range report.Rows(&pm.Filter{}) {
		got = append(got, fmt.Sprintf("%s %s %s=%s", row.Source, row.Object, row.Counter, row.Value))
	}
	want := `^gnb-sim Cell1 latency=\d+; gnb-sim Cell1 throughput=\d+; gnb-sim Cell1 trafficModel=ue1:\d\d$`
	if !regexp.MustCompile(want).MatchString(strings.Join(got, "; ")) {
		t.Errorf("got %q", got)
	}
	if strings.Contains(sim.Log(), "s3cret") {
		t.Errorf("the log has the password: %s", sim.Log())
	}
}

func TestSleepingCellLoopCloses(t *testing.T) {
	dir := t.TempDir()
	upDetached(t, dir, "--with", "a1-pe-sim,sleeping-cell-rapp").Want(0)
	components := awaitStack(t, dir)
	client := func(name string) *daemontest.Client { return daemontest.NewClient(t, components[name].URL) }
	sim, loops := client("a1-pe-sim"), client("control-loop")
	order := func(orders ...string) {
		for _, o := range orders {
			sim.Post("/v1/ran/cells/Cell1/"+o+"?reportingMethod=VES", "").Want(202)
		}
	}
	client("policy-agent").Await("/a1-policy/v2/rics/ric?ric_id=ric3", 200, `"1000"`, `"AVAILABLE"`)
	order("start")
	for round := range 2 {
		order("startFailure")
		sim.Await("/v1/ran/policies/1000", 200, "emergency_ambulance", "AVOID")
		sim.Get("/v1/ran/ues/emergency_ambulance").Want(200, `"cellId":"Cell2"`)
		sim.Get("/v1/ran/ues/mobile_1").Want(200, `"cellId":"Cell1"`)
		if round == 1 { // an rApp that crashes during the alarm still ends it
			if err := syscall.Kill(components["sleeping-cell-rapp"].PID, syscall.SIGKILL); err != nil {
				t.Fatal(err)
			}
			loops.AwaitDropped("loops", "absorbed", 1)
		}
		order("stopFailure", "start")
		await.True(t, "the run to end", func() bool {
			return !strings.Contains(loops.Get("/control-loop/v1/runs?state=running").Want(200).Body, "Cell1")
		})
		sim.Get("/v1/ran/policies/1000").WantJSON(200, "{}")
	}

	// In the stack, pm-collector fetches the files from the simulator itself.
	sim.Post("/v1/ran/cells/Cell3/start", "").Want(202)
	sim.Post("/v1/ran/cells/Cell3/stop", "").Want(202)
	await.True(t, "the collected file", func() bool {
		files, _ := filepath.Glob(filepath.Join(dir, "data/pm-collector/pm-files/gnb-sim/*.json*"))
		return len(files) > 0
	})
}
