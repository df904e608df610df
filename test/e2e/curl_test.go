package e2e

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/test/harness"
)

// TestMediatorDocumentedCalls makes the two calls of the original's user guide, with curl itself
// where it is installed.
func TestMediatorDocumentedCalls(t *testing.T) {
	mediator := harness.StartDaemon(t, "a1-mediator", nil)
	typeFile := harness.WriteFile(t, "create.json", thresholdType(t))
	put := func(option, data, path string, want ...string) {
		t.Helper()
		cmd := exec.Command("curl", "-sS", "--noproxy", "*", "-w", " status %{http_code}", "-X", "PUT", "--header", "Content-Type: application/json", option, data, mediator.URL+path)
		cmd.Dir = filepath.Dir(typeFile)
		harness.RunCommand(t, cmd).Want(0, want...)
	}
	if _, err := exec.LookPath("curl"); err != nil {
		mediator.Put(typePath, thresholdType(t)).Want(201)
		mediator.Put(typePath+"/policies/tsapolicy145", `{"threshold" : 5}`).Want(202)
	} else {
		// As the guide prints it, the first call sends the file's name and not the file.
		put("--data-raw", "@create.json", typePath, "status 400", "invalid character '@'")
		put("--data", "@create.json", typePath, "status 201")
		put("--data", `{"threshold" : 5}`, typePath+"/policies/tsapolicy145", "status 202")
	}
	mediator.Get(typePath+"/policies/tsapolicy145").WantText(200, `{"threshold" : 5}`)
}
