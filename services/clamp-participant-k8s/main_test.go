package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

const cell = `{"name": "cell", "version": "0.1.0"}`

func TestOnboardedChartLifeCycle(t *testing.T) {
	f := start(t)
	f.CheckOpenAPI()
	f.Get(base+"/charts").WantJSON(200, `{"charts": []}`)
	f.Post(base+"/install", cell).Want(404, "cell:0.1.0 is not onboarded")
	info := `{"chartId": ` + cell + `, "releaseName": "north", "namespace": "ran", "overrideParams": {"image.tag": "v2", "note": "a,power=9\\"}`
	f.onboard(map[string]string{
		"chart": f.archive(nil), "values": "\xef\xbb\xbfpower: 20\r\nimage: {tag: v0}",
		"info": info + `, "repository": {"repoName": "r", "password": "secret"}}`,
	}).Want(200)
	f.Stop()
	f.Instance = daemontest.Start(t, service, f.env)
	f.Get(base+"/charts").WantJSON(200, `{"charts": [`+info+`, "repository": {"repoName": "r"}}]}`)

	f.Post(base+"/install", cell).Want(201)
	f.has("ran", `"kind":"Namespace"`)
	f.has("ran/configmaps/north", `"power":"20"`, `"note":"a,power=9\\"`, `"meta.helm.sh/release-name":"north"`)
	f.has("ran/pods/north", "cell:v2")
	before := f.writes()
	f.Post(base+"/install", cell).Want(201)
	if f.writes() != before {
		t.Error("a second install wrote to the cluster")
	}
	for range 2 {
		f.Delete(base + "/uninstall/cell/0.1.0").Want(204)
		f.has("ran/pods/north")
	}
	f.Delete(base + "/chart/cell/0.1.0").Want(204)
	f.Delete(base + "/chart/cell/0.1.0").Want(404)
	f.Delete(base + "/uninstall/cell/0.1.0").Want(404)
}

func TestBadChartsAreRefusedAndWriteNothing(t *testing.T) {
	f := start(t)
	outside := filepath.Join(t.TempDir(), "escaped")
	with := func(name, text string) map[string]string {
		return map[string]string{"chart": f.archive(map[string]string{name: text})}
	}
	for want, parts := range map[string]map[string]string{
		"multipart":        {"info": "{}"},
		"archive":          {"chart": "not gzip"},
		"parent directory": with("cell/"+strings.Repeat("../", 20)+outside[1:], "x"),
		"absolute":         with("cell/"+outside, "x"),
		"dependency radio": with("cell/Chart.yaml", "{apiVersion: v2, name: cell, version: 0.1.0, dependencies: [{name: radio}]}"),
		"values file":      {"chart": f.archive(nil), "values": "a: ["},
		"part info":        {"chart": f.archive(nil), "info": `{"namespace": []}`},
		"releaseName":      {"chart": f.archive(nil), "info": `{"releaseName": "../x"}`},
		"overrideParams":   {"chart": f.archive(nil), "info": `{"overrideParams": {"a=b": 1}}`},
	} {
		f.onboard(parts).Want(400, want)
	}
	f.Get(base+"/charts").WantJSON(200, `{"charts": []}`)
	if _, err := os.Stat(outside); err == nil {
		t.Error("an archive wrote outside the store")
	}

	f.onboard(map[string]string{"chart": f.archive(nil), "values": "power: 99"}).Want(200)
	f.Post(base+"/install", cell).Want(502, "power")
	f.has("default/pods/cell")

	elsewhere := daemontest.Serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a schema's $ref was followed") })
	f.onboard(with("cell/values.schema.json", `{"properties": {"power": {"$ref": "`+elsewhere+`/power.json"}}}`)).Want(200)
	f.Post(base+"/install", cell).Want(201)
}

// repository serves the chart in three versions to the user ann: here, on another server, and damaged.
func (f *fixture) repository() *url.URL {
	archive := f.archive(map[string]string{"cell/values.yaml": "{image: {tag: repository}, power: 1, note: none}"})
	mirror := daemontest.Serve(f.t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, archive)
		if r.Header.Get("Authorization") != "" {
			f.t.Error("the login went to another server")
		}
	})
	u, _ := url.Parse(daemontest.Serve(f.t, func(w http.ResponseWriter, r *http.Request) {
		switch user, password, _ := r.BasicAuth(); {
		case user != "ann" || password != "1234":
			w.WriteHeader(http.StatusUnauthorized)
		case r.URL.Path == "/index.yaml":
			fmt.Fprintf(w, `{apiVersion: v1, entries: {cell: [{version: 0.2.0, urls: [charts/cell.tgz], digest: "%x"},
				{version: 0.3.0, urls: ["%s/cell.tgz"]}, {version: 0.4.0, urls: [charts/cell.tgz], digest: beef}]}}`, sha256.Sum256([]byte(archive)), mirror)
		case r.URL.Path == "/charts/cell.tgz":
			_, _ = io.WriteString(w, archive)
		}
	}))
	return u
}

func TestElementsFindTheirCharts(t *testing.T) {
	f := start(t)
	u := f.repository()
	repository := fmt.Sprintf(`{"repoName": "museum", "protocol": "http", "address": "127.0.0.1", "port": %s, "userName": "ann", "password": 1234}`, u.Port())
	element := func(release, version, more string) clamp.Element {
		e := f.Define(fmt.Sprintf(`chart: {chartId: "cell:%s", releaseName: %s, namespace: ran, %s}`, version, release, more))
		f.Start(release, 0, e)
		return e
	}
	f.WantAck(element("a", "0.2.0", "repository: {repoName: museum}"), clamp.Uninitialised, "museum has no address")
	if body := f.Post(base+"/repo", strings.Replace(repository, "1234}", `"guess"}`, 1)).Want(502, "401").Body; strings.Contains(body, "guess") {
		t.Errorf("the password is in %s", body)
	}
	f.Post(base+"/repo", `{"repoName": "r", "protocol": "oci", "address": "127.0.0.1"}`).Want(400, "http or https")

	f.WantAck(element("b", "0.2.0", "overrideParams: {power: 30}, repository: "+repository), clamp.Passive)
	f.has("ran/configmaps/b", `"power":"30"`)
	f.Post(base+"/repo", repository).Want(201)
	f.WantAck(element("c", "0.3.0", ""), clamp.Passive)
	f.has("ran/pods/c", "cell:repository")
	f.WantAck(element("d", "0.4.0", "repository: museum"), clamp.Uninitialised, "digest")
	f.WantAck(element("e", "0.1.0", ""), clamp.Uninitialised, "not onboarded", "museum has no chart cell:0.1.0")
	f.onboard(map[string]string{"chart": f.archive(nil), "values": "note: onboarded"}).Want(200)
	f.WantAck(element("f", "0.1.0", ""), clamp.Passive)
	f.has("ran/configmaps/f", "onboarded")
}

func TestReleaseBelongsToItsElement(t *testing.T) {
	f := start(t)
	f.onboard(map[string]string{"chart": f.archive(nil)}).Want(200)
	const chart = "chart: {chartId: " + cell + "}"
	owner, rival := f.Define(chart), f.Define(chart)
	f.Start("owner", 0, owner)
	f.WantAck(owner, clamp.Passive)

	f.Start("rival", 0, rival)
	f.WantAck(rival, clamp.Uninitialised, "installed by someone else")
	f.Order("rival", clamp.Uninitialised)
	f.WantAck(rival, clamp.Uninitialised)
	f.Delete(base + "/uninstall/cell/0.1.0").Want(409)
	for _, state := range []clamp.State{clamp.Running, clamp.Passive, clamp.Uninitialised} {
		f.has("default/pods/cell", "cell:v1")
		f.Order("owner", state)
		f.WantAck(owner, state)
	}
	f.has("default/pods/cell")
}

func TestUnreadyPodFailsElement(t *testing.T) {
	f := start(t)
	f.onboard(map[string]string{"chart": f.archive(nil)}).Want(200)
	e := f.Define("{uninitializedToPassiveTimeout: 1, chart: {chartId: " + cell + ", overrideParams: {image.tag: broken}}}")
	for range 2 { // the second attempt replaces the release that failed
		f.Start("l", 0, e)
		f.WantAck(e, clamp.Uninitialised, "not ready within 1s")
	}
	f.has("default/pods/cell", "broken")
	f.Order("l", clamp.Uninitialised)
	f.WantAck(e, clamp.Uninitialised)
	f.has("default/pods/cell")
}

func TestRepositoryOutsideAllowListIs400(t *testing.T) {
	f := start(t)
	f.Stop()
	f.env["ALLOWED_URLS"] = "https://charts.example"
	daemontest.Start(t, service, f.env).Post(base+"/repo", fmt.Sprintf(`{"repoName": "r", "address": %q}`, f.repository())).Want(400, "ALLOWED_URLS")
}

func TestBusyRepositoryIsAskedAgain(t *testing.T) {
	f := start(t)
	var calls atomic.Int32
	proxy := httputil.NewSingleHostReverseProxy(f.repository())
	busy := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if calls.Add(1) <= 2 {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		proxy.ServeHTTP(w, r)
	})
	e := f.Define(fmt.Sprintf(`chart: {chartId: "cell:0.2.0", repository: {repoName: museum, address: %q, userName: ann, password: 1234}}`, busy))
	f.Start("l", 0, e)
	f.WantAck(e, clamp.Passive)
}
