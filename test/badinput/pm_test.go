//go:build linux

package badinput

import (
	"archive/tar"
	"bytes"
	"fmt"
	"math/rand/v2"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/test/harness"
)

// measurements puts a document type and more elements into a file with one object.
func measurements(doctype, elements string) string {
	return doctype + `<measCollecFile><fileHeader><fileSender localDn="n"/><measCollec beginTime="2024-05-15T07:00:00Z"/></fileHeader>
		<measData><measInfo><granPeriod duration="PT900S" endTime="2024-05-15T07:15:00Z"/>` + elements + `</measInfo></measData></measCollecFile>`
}

func counters(n int) string {
	return "<measTypes>" + strings.Repeat("a ", n) + `</measTypes><measValue measObjLdn="o"><measResults>` + strings.Repeat("1 ", n) + "</measResults></measValue>"
}

// mibOf is gzip of a MiB that shrinks about 300 times, in the form of a text with %x and *.
func mibOf(format string) string {
	noise := make([]byte, 1500)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	return zipped(padded(fmt.Sprintf(format, noise), mib))
}

// spaces is gzip of a file with so many MiB of comments.
func spaces(size int) string {
	before, after, _ := strings.Cut(measurements("", "|"+counters(1)), "|")
	return zipped(before) + strings.Repeat(mibOf("<!--%x*-->"), size) + zipped(after)
}

func TestLimitsOfPMFiles(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	laughs := `<!DOCTYPE m [<!ENTITY e0 "ha">`
	for i := range 12 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	entity := func(times int) string {
		return measurements(`<!DOCTYPE m [<!ENTITY e "`+strings.Repeat("x", kib)+`">]>`, "<measTypes>"+strings.Repeat("&e;", times)+"</measTypes>")
	}
	before, _, _ := strings.Cut(measurements("", "|"), "|")
	elements := func(levels int) string {
		return measurements("", strings.Repeat("<x>", levels-3)+strings.Repeat("</x>", levels-3))
	}
	reports := func(n int) string {
		return strings.Replace(measurements("", ""), "<measData>", strings.Repeat("<measData/>", n)+"<measData>", 1)
	}
	laughing := measurements(laughs+"]>", "<measTypes>&e12;</measTypes>")
	type file struct{ name, text, cause string }
	files := []file{
		{"entities within the limit", entity(1000), ""},
		{"entities past it", entity(1100), "entities"},
		{"entities within entities", laughing, "entities"},
		{"an external entity", measurements(`<!DOCTYPE m [<!ENTITY e SYSTEM "`+harness.WriteFile(t, "e", "x")+`">]>`, "<measTypes>&e;</measTypes>"), "external"},
		{"a comment within the limit", measurements("", padded("<!--*-->", 4*mib)), ""},
		{"a comment past it", measurements("", padded("<!--*-->", 4*mib+1)), "4 MiB"},
		{"200 levels", elements(200), ""},
		{"201 levels", elements(201), "200"},
		{"results within the limit", measurements("", counters(320_000)), ""},
		{"results past it", measurements("", counters(340_000)), "8 MiB"},
		{"too many reports", reports(200_000), "headers"},
		{"gzip within the ratio", spaces(70), ""},
		{"gzip past it", zipped(before) + strings.Repeat(zipped(padded("<!--*-->", mib)), 3000), "500"},
		{"a gzip bomb of JSON", zipped(`{"event": "`) + bomb("x", 3000), "500"},
	}
	if long {
		files = append(files, file{"100,000 reports", reports(100_000), ""}, file{"2 GiB less 1 MiB", spaces(2047), ""}, file{"2 GiB", spaces(2048), "2048 MiB"})
	}
	for _, f := range files {
		t.Run(f.name, func(t *testing.T) {
			runCapped(t, memoryCap, "pm", "convert", harness.WriteFile(t, "a.xml", f.text)).Want(min(len(f.cause), 1), f.cause)
		})
	}

	t.Run("in the collector", func(t *testing.T) {
		node := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
			_, _ = fmt.Fprint(w, map[string]string{"/laughs.xml": laughing, "/bomb.xml.gz": zipped(before) + bomb(" ", 3000), "/good.xml": measurements("", counters(1))}[r.URL.Path])
		})
		broker := ownKafka(t)
		d, client := capped(t, "pm-collector", broker), kafkatest.NewClient(t, broker["KAFKA_BROKERS"])
		for _, name := range []string{"laughs.xml", "bomb.xml.gz", "good.xml"} {
			client.Send("file-ready", fmt.Sprintf(`{"event": {"commonEventHeader": {"sourceName": "n"},
				"stndDefinedFields": {"data": {"fileInfoList": [{"fileLocation": "%s/%s"}]}}}}`, node, name))
		}
		d.AwaitDropped("files", "unreadable", 2)
		d.Await("/metrics", 200, "ricstack_pm_reports_total 1\n")
	})
}

// A report is held whole, so the largest needs more than the usual cap. Refusing a larger one does not.
func TestLimitOfAJSONReport(t *testing.T) {
	longOnly(t)
	report := func(more int) string {
		head, tail := `{"event":{"perf3gppFields":{"measDataCollection":{"measInfoList":[]}}},"note":"`, `*"}`
		return harness.WriteFile(t, "a.json.gz", zipped(head)+strings.Repeat(mibOf("%x*"), 1023)+zipped(padded(tail, mib-len(head)+more)))
	}
	runCapped(t, 1024*mib+memoryCap/2, "pm", "convert", report(0)).Want(0)
	runCapped(t, memoryCap/2, "pm", "convert", report(1)).Want(1, "1024 MiB")
}

func TestLimitsOfAChart(t *testing.T) {
	embeddedOnly(t)
	t.Parallel()
	d := capped(t, "clamp-participant-k8s", ownKafka(t), noCluster(t))
	onboard := func(size int) daemontest.Reply {
		const chart = "apiVersion: v2\nname: c\nversion: 0.1.0\n"
		var start, body bytes.Buffer
		archive := tar.NewWriter(&start)
		check(t, archive.WriteHeader(&tar.Header{Name: "c/Chart.yaml", Size: int64(len(chart))}))
		fmt.Fprint(archive, chart)
		check(t, archive.WriteHeader(&tar.Header{Name: "c/zeros", Size: int64(size * mib)}))
		form := multipart.NewWriter(&body)
		check(t, form.WriteField("info", `{"chartId": {"name": "c", "version": "0.1.0"}, "namespace": "ran"}`))
		check(t, form.WriteField("chart", zipped(start.String())+bomb("\x00", size+1)))
		check(t, form.Close())
		return d.WithHeader("Content-Type", form.FormDataContentType()).Post("/onap/k8sparticipant/helm/onboard/chart", body.String())
	}
	edge(t, 99, 200, 400, "larger than", onboard)
	want(t, onboard(3000), 400, "larger than")
}

// noCluster keeps the Kubernetes participant from the user's kubeconfig.
func noCluster(t *testing.T) env {
	server := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprint(w, `{"major": "1", "minor": "33", "gitVersion": "v1.33.0"}`)
	})
	return env{"HELM_DRIVER": "memory", "HOME": t.TempDir(), "KUBECONFIG": harness.WriteFile(t, "kubeconfig",
		fmt.Sprintf("{current-context: c, contexts: [{name: c, context: {cluster: c}}], clusters: [{name: c, cluster: {server: %q}}]}", server))}
}
