package e2e

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestImportOfTheOriginalICSFiles(t *testing.T) {
	subscriber := daemontest.NewSink(t)
	dir := t.TempDir()
	for name, text := range map[string]string{
		"infotypes/t":              `{"id": "t", "jobDataSchema": {"type": "object", "maxProperties": 5.0}, "typeSpecificInfo": {"a": 1}}`,
		"infotypes/empty":          "",
		"infojobs/j":               "\uFEFF" + `{"id": "j", "typeId": "t", "owner": "o", "jobData": {"n": 10.0}, "targetUrl": "http://127.0.0.1:1/", "lastUpdated": "2023-01-02T03:04:05.678Z"}`,
		"infojobs/bare":            `{"id": "bare", "typeId": "t"}`,
		"infojobs/orphan":          `{"id": "orphan", "typeId": "gone", "jobData": {}}`,
		"infojobs/cut":             `{"id": "cut", "typeId"`,
		"infotypesubscriptions/s":  `{"id": "s", "owner": "o", "apiVersion": "version_1", "callbackUrl": "` + subscriber.URL + `"}`,
		"infotypesubscriptions/no": `{"id": "no"}`,
	} {
		path := filepath.Join(dir, "database", name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	coordinator := harness.NewDaemon(t, "ics", daemontest.Env{"DATABASE_URL": realtest.DatabaseURL(t)})
	load := func() harness.Result {
		return harness.Run(t, "import", "ics", dir, "--data-dir", coordinator.Env["DATA_DIR"], "--database-url", coordinator.Env["DATABASE_URL"])
	}
	load().Want(0, "types: 1 imported, 0 already there, 1 skipped", "jobs: 2 imported, 0 already there, 2 skipped", "subscriptions: 1 imported, 0 already there, 1 skipped",
		`empty": want JSON`, `orphan": Information type not found: gone`, `cut": line 1`)

	coordinator.Start()
	coordinator.Get(icsTypes+"t").Want(200, `"info_type_information":{"a":1}`)
	coordinator.Put(icsJobs+"bare", `{"info_type_id": "t", "job_owner": "heir", "job_definition": {}}`).Want(200)
	producer := daemontest.NewSink(t)
	coordinator.Put(icsProducers+"p", fmt.Sprintf(`{"supported_info_types": ["t"], "info_job_callback_url": %q, "info_producer_supervision_callback_url": %[1]q}`, producer.URL)).Want(201)
	coordinator.Await(icsJobs+"j/status", 200, "ENABLED")
	coordinator.Get(icsProducers+"p/info-jobs").Want(200, `"info_job_data":{"n":10.0},"target_uri":"http://127.0.0.1:1/","owner":"o","last_updated":"2023-01-02T03:04:05.678Z"`)
	coordinator.Put(icsTypes+"u", `{"info_job_data_schema": {}}`).Want(201)
	subscriber.WantPost(`{"info_type_id":"u","job_data_schema":{},"status":"REGISTERED"}`)

	load().Want(0, "jobs: 0 imported, 2 already there")
	coordinator.Get(icsJobs+"bare").Want(200, "heir")
}
