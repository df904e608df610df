package compose

import (
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	manifest "github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/test/deploy"
	"github.com/ricstack/ricstack/test/harness"
)

func TestManifestFitsThePrograms(t *testing.T) {
	compared := 0
	for _, d := range deploy.Manifest(t, manifest.Local) {
		if len(d.Local.Command) > 0 {
			continue
		}
		// The help has no default where other settings have a say, as an xApp's descriptor has.
		for _, port := range submatches(`--listen-addr .*\(default "127\.0\.0\.1:(\d+)"\)`, deploy.Help(t, d.Name)) {
			compared++
			if port != fmt.Sprint(d.Port) {
				t.Errorf("%s listens on %s by default, and the manifest says %d", d.Name, port, d.Port)
			}
		}
		for _, v := range d.Calls.With(d.Env).With(d.Local.Env) {
			if !deploy.HasSetting(t, d.Name, v.Name) {
				t.Errorf("%s has no setting %s", d.Name, v.Name)
			}
		}
	}
	if compared == 0 {
		t.Error("no program's help shows its port")
	}
}

// The README's table is a selection, written by hand.
func TestReadmeHasTheLocalPorts(t *testing.T) {
	rows := regexp.MustCompile("(?m)^\\| (\\[`.*?) \\| (\\d.*?) \\|").FindAllStringSubmatch(harness.ReadFile(t, harness.Root(), "README.md"), -1)
	if len(rows) == 0 {
		t.Fatal("the README has no table of daemons")
	}
	for _, row := range rows {
		ports := strings.Split(row[2], ", ")
		for i, name := range submatches("\\[`([^`]+)`]", row[1]) {
			_, port, found := deploy.Manifest(t, manifest.Local).FindPort(manifest.Local, name)
			if !found || i >= len(ports) || ports[i] != fmt.Sprint(port.Number) {
				t.Errorf("the README has %s on %s, and the manifest on %d", name, row[2], port.Number)
			}
		}
	}
}

// The module in deploy/ is compiled into the command and the gateway, and the rest of the folder may hold credentials.
func TestDockerContextHasTheManifest(t *testing.T) {
	var included []string
	for _, pattern := range submatches(`(?m)^!deploy/(.*)`, harness.ReadFile(t, harness.Root(), ".dockerignore")) {
		files, _ := fs.Glob(os.DirFS(deploy.Path("")), pattern)
		included = append(included, files...)
	}
	list := " " + strings.Join(included, " ") + " "
	for _, want := range []string{"go.mod", "go.sum", "manifest.go", "helm/daemons.yaml"} {
		if !strings.Contains(list, " "+want+" ") {
			t.Errorf("an image is built without deploy/%s", want)
		}
	}
	if strings.Contains(list, "config") {
		t.Errorf("an image is built with configuration:%s", list)
	}
}
