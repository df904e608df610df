package conformance

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"io"
	"mime/multipart"
	"net/http"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/test/harness"
)

// The chart has no resources, so the API server need know only namespaces. The participant's own
// tests install ones that do.
func TestCLAMPKubernetesAPI(t *testing.T) {
	const base, chart = "/onap/k8sparticipant/helm", "{apiVersion: v2, name: empty, version: 0.1.0}"
	contractPath(t, "")
	server := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, cmp.Or(string(body), map[string]string{
			"/index.yaml": `{"apiVersion": "v1"}`,
			"/version":    `{"major": "1", "minor": "34", "gitVersion": "v1.34.0"}`,
			"/api":        `{"versions": ["v1"]}`,
			"/apis":       `{}`,
			"/api/v1":     `{"groupVersion": "v1", "resources": [{"name": "namespaces", "kind": "Namespace"}]}`,
			"/openapi/v3": `{"paths": {"api/v1": {"serverRelativeURL": "/core"}}}`,
			"/core": `{"paths": {"/namespaces": {"patch": {"parameters": [{"name": "fieldValidation", "in": "query"}],
				"x-kubernetes-group-version-kind": {"group": "", "version": "v1", "kind": "Namespace"}}}}}`,
		}[r.URL.Path]))
	})
	p := harness.StartCLAMP(t).Participant("k8s", "{}", daemontest.Env{"HELM_DRIVER": "memory", "KUBECONFIG": harness.WriteFile(t, "kubeconfig",
		`{"apiVersion": "v1", "kind": "Config", "current-context": "t", "contexts": [{"name": "t", "context": {"cluster": "t"}}],
		"clusters": [{"name": "t", "cluster": {"server": "`+server+`"}}]}`)})

	var body bytes.Buffer // writes to it do not fail
	form := multipart.NewWriter(&body)
	_ = form.WriteField("info", `{"chartId": {"name": "empty", "version": "0.1.0"}, "releaseName": "r", "namespace": "n", "overrideParams": {"a": 1}}`)
	part, _ := form.CreateFormFile("chart", "empty-0.1.0.tgz")
	zip := gzip.NewWriter(part)
	archive := tar.NewWriter(zip)
	_ = archive.WriteHeader(&tar.Header{Name: "empty/Chart.yaml", Size: int64(len(chart))})
	_, _ = io.WriteString(archive, chart)
	_, _, _ = archive.Close(), zip.Close(), form.Close()

	c := clampChecker(t, p.WithHeader("Content-Type", form.FormDataContentType()), "k8sparticipant.json")
	c.call("POST", base+"/onboard/chart", body.String(), 200)
	c.client = p.Client
	c.call("GET", base+"/charts", "", 200).Want(200, `"releaseName":"r"`)
	c.call("POST", base+"/repo", `{"repoName": "r", "address": "`+server+`"}`, 201)
	c.call("POST", base+"/install", `{"name": "empty", "version": "0.1.0"}`, 201)
	c.call("POST", base+"/install", `{"name": "none", "version": "0.1.0"}`, 404)
	c.call("DELETE", base+"/uninstall/empty/0.1.0", "", 204)
	c.call("DELETE", base+"/chart/empty/0.1.0", "", 204)
}
