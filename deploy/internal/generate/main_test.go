package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/ricstack/ricstack/deploy"
)

const repository = "../../.."

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(repository, path))
	must(t, err)
	return string(text)
}

func TestFilesAreCurrent(t *testing.T) {
	must(t, run(repository, true))
}

func TestCheckFindsWhatIsStale(t *testing.T) {
	root := t.TempDir()
	write := func(path, text string) {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(root, path)), 0o750))
		must(t, os.WriteFile(filepath.Join(root, path), []byte(text), 0o600))
	}
	wantFailure := func(want string) {
		t.Helper()
		if err := run(root, true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	write("services/a/main.go", "")
	write(deploy.ManifestPath, "a: {job: j, port: 1}")
	wantFailure("docker-compose.yaml is stale")
	must(t, run(root, false))
	must(t, run(root, true))

	write("deploy/docker-compose.tls.yaml", "# edited")
	wantFailure("docker-compose.tls.yaml is stale or was edited by hand")
	write("services/b/main.go", "")
	wantFailure("services/b has no entry")
	write(deploy.ManifestPath, "c: {job: j, port: 1, compose: {env: {F: /config/f}}, local: {files: [f]}}")
	wantFailure("there is neither services/c/main.go nor examples/c/main.go")
	wantFailure("no folder deploy/config/c")
	wantFailure("local.files: there is no")
}

func TestRenderPortsOfEachProtocol(t *testing.T) {
	m, err := deploy.Parse([]byte(read(t, deploy.ManifestPath) + read(t, "deploy/testdata/several-ports.yaml")))
	must(t, err)
	files, err := render(m)
	must(t, err)
	for i, wanted := range [][]string{{
		`SUBSCRIPTION_LISTEN_ADDR: ":8088"`,
		`E2_UDP_ADDR: ":18003"`,
		`ports: ["127.0.0.1:18004:18004", "127.0.0.1:18002:18002/sctp", "127.0.0.1:18003:18003/udp"]`,
		"E2_ADDR: sctp://termination:18002",
		"FALLBACK_ADDR: udp://termination:18003",
		"- termination:18004",
	}, {
		`ports: !override ["127.0.0.1:18004:18004"]`,
		"SUBSCRIPTION_URL: https://termination:8088",
		"https://termination:8088,",
	}} {
		for _, want := range wanted {
			if !strings.Contains(string(files[i].text), want) {
				t.Errorf("%s lacks %s", files[i].name, want)
			}
		}
	}
}

func TestFormatVariableKeepsTheValue(t *testing.T) {
	for _, value := range []string{
		"", "plain", "true", "off", "null", "0.2", "1.10", "007", "1e3", "123456789", ":80", "a: b", "a #b", "*x", `"q" \`, "two\nlines",
		"${A:+x}", strings.Repeat("item, ", 60), strings.Repeat(`a$b|"é",`, 40),
	} {
		text := formatVariable(2, deploy.Variable{Name: "V", Value: value, Comment: "why"})
		var got map[string]yaml.Node
		must(t, yaml.Unmarshal([]byte(text), &got))
		node := got["V"]
		if node.Value != value || node.Tag != "!!str" && value != "0.2" {
			t.Errorf("%q is written as %s, which reads as %s %q", value, text, node.Tag, node.Value)
		}
	}
}
