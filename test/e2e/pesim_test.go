package e2e

import (
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/sftptest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestTheSimulatorsPMFileReachesASubscriber(t *testing.T) {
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
