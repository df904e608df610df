package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/clamp/clamptest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
)

func TestMain(m *testing.M) { clamptest.Main(m) }

const base = "/onap/k8sparticipant/helm"

// An apiServer is as much of Kubernetes as Helm needs for namespaces, config maps and pods. A pod is
// ready at once, unless its image is tagged "broken".
type apiServer struct {
	mu      sync.Mutex
	objects map[string]string // by path
	writes  int
}

func (s *apiServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var resources, schemas []string
	for plural, kind := range map[string]string{"namespaces": "Namespace", "configmaps": "ConfigMap", "pods": "Pod"} {
		resources = append(resources, fmt.Sprintf(`{"name": %q, "kind": %q, "namespaced": %t, "verbs": ["get", "patch", "delete"]}`, plural, kind, kind != "Namespace"))
		schemas = append(schemas, fmt.Sprintf(`"/%s": {"patch": {"parameters": [{"name": "fieldValidation", "in": "query"}],
			"x-kubernetes-group-version-kind": {"group": "", "version": "v1", "kind": %q}}}`, plural, kind))
	}
	w.Header().Set("Content-Type", "application/json")
	body, _ := io.ReadAll(r.Body)
	s.mu.Lock()
	defer s.mu.Unlock()
	answer := map[string]string{
		"/version":           `{"major": "1", "minor": "34", "gitVersion": "v1.34.0"}`,
		"/api":               `{"kind": "APIVersions", "versions": ["v1"]}`,
		"/apis":              `{"kind": "APIGroupList", "apiVersion": "v1", "groups": []}`,
		"/api/v1":            `{"kind": "APIResourceList", "groupVersion": "v1", "resources": [` + strings.Join(resources, ",") + `]}`,
		"/openapi/v3":        `{"paths": {"api/v1": {"serverRelativeURL": "/openapi/v3/api/v1"}}}`,
		"/openapi/v3/api/v1": `{"openapi": "3.0.0", "paths": {` + strings.Join(schemas, ",") + `}}`,
	}[r.URL.Path]
	if answer == "" {
		answer = s.objects[r.URL.Path]
	}
	switch r.Method {
	case http.MethodPatch: // server-side apply
		var object map[string]any
		if json.Unmarshal(body, &object) == nil && object["kind"] == "Pod" && !bytes.Contains(body, []byte(":broken")) {
			object["status"] = json.RawMessage(`{"phase": "Running", "conditions": [{"type": "Ready", "status": "True"}]}`)
			body, _ = json.Marshal(object)
		}
		answer, s.objects[r.URL.Path] = string(body), string(body)
		s.writes++
	case http.MethodDelete:
		delete(s.objects, r.URL.Path)
	}
	if answer == "" {
		w.WriteHeader(http.StatusNotFound)
		answer = `{"kind": "Status", "apiVersion": "v1", "status": "Failure", "reason": "NotFound", "code": 404}`
	}
	_, _ = io.WriteString(w, answer)
}

// A fixture is the participant with Helm's in-memory release store, and an API server of its own.
type fixture struct {
	*clamptest.Peer
	*daemontest.Instance
	t       *testing.T
	cluster *apiServer
	env     daemontest.Env
}

func start(t *testing.T) *fixture {
	t.Parallel()
	f := &fixture{Peer: clamptest.NewPeer(t), t: t, cluster: &apiServer{objects: map[string]string{}}}
	kubeconfig := filepath.Join(t.TempDir(), "kubeconfig")
	text := `{"apiVersion": "v1", "kind": "Config", "current-context": "test", "contexts": [{"name": "test", "context": {"cluster": "test"}}],
		"clusters": [{"name": "test", "cluster": {"server": "` + daemontest.Serve(t, f.cluster.ServeHTTP) + `"}}]}`
	f.must(os.WriteFile(kubeconfig, []byte(text), 0o600))
	f.env = f.Env(daemontest.Env{"KUBECONFIG": kubeconfig, "HELM_DRIVER": "memory"})
	f.Instance = daemontest.Start(t, service, f.env)
	f.Admit()
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// has requires an object below /api/v1/namespaces/ that contains every part, or without parts, none.
func (f *fixture) has(path string, parts ...string) {
	f.t.Helper()
	f.cluster.mu.Lock()
	defer f.cluster.mu.Unlock()
	object := f.cluster.objects["/api/v1/namespaces/"+path]
	ok := (object == "") == (len(parts) == 0)
	for _, part := range parts {
		ok = ok && strings.Contains(object, part)
	}
	if !ok {
		f.t.Fatalf("%s is %q, want %q", path, object, parts)
	}
}

func (f *fixture) writes() int {
	f.cluster.mu.Lock()
	defer f.cluster.mu.Unlock()
	return f.cluster.writes
}

// archive packs the chart in testdata, with files added or replaced.
func (f *fixture) archive(more map[string]string) string {
	files, dir := map[string]string{}, os.DirFS("testdata")
	f.must(fs.WalkDir(dir, "cell", func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		text, err := fs.ReadFile(dir, path)
		files[path] = string(text)
		return err
	}))
	maps.Copy(files, more)
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	w := tar.NewWriter(zip)
	for name, text := range files {
		f.must(w.WriteHeader(&tar.Header{Name: name, Mode: 0o644, Size: int64(len(text))}))
		_, err := io.WriteString(w, text)
		f.must(err)
	}
	f.must(w.Close())
	f.must(zip.Close())
	return packed.String()
}

func (f *fixture) onboard(parts map[string]string) daemontest.Reply {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for name, text := range parts {
		f.must(form.WriteField(name, text))
	}
	f.must(form.Close())
	return f.WithHeader("Content-Type", form.FormDataContentType()).Post(base+"/onboard/chart", body.String())
}
