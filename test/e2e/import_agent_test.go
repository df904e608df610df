package e2e

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestImportOfTheOriginalAgentsFiles(t *testing.T) {
	policy := func(id, ric, rest string) string {
		return `{"id": "` + id + `", "ricId": "` + ric + `", "typeId": "20008", "ownerServiceId": "s", "json": "{\"threshold\":9007199254740993}"` + rest + `}`
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"services/s.json":                  `{"name": "s", "keepAliveInterval": 3600000000000, "lastPing": "2020-01-01T00:00:00Z", "callbackUrl": "URL"}`,
		"policies/ric1/a/b.json":           policy("a/b", "ric1", `, "isTransient": false, "lastModified": "2020-04-01T07:45:45.123456Z"`),
		"policyInstances/ric1/old.json":    "\uFEFF" + policy("old", "ric1", `, "lastModified": "yesterday"`),
		"policies/ric10/other.json":        policy("other", "ric10", `, "isTransient": true, "statusNotificationUri": "http://127.0.0.1:1/"`),
		"policies/ric1/empty.json":         "",
		"policies/ric1/cut.json":           policy("cut", "ric1", "")[:40],
		"policies/ric1/incomplete.json":    `{"id": "incomplete"}`,
		"policytypes/20008.json":           `{"id": "20008", "schema": "{\"title\":\"imported\"}"}`,
		"policytypes/.json":                `{"id": "", "schema": "{}"}`,
		"unrelated/not-looked-at-all.json": "{",
	} {
		path := filepath.Join(dir, "database", name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	mediator := harness.NewDaemon(t, "a1-mediator", nil)
	agent := harness.NewDaemon(t, "policy-agent", daemontest.Env{
		"DATABASE_URL": realtest.DatabaseURL(t), "RIC_SUPERVISION_INTERVAL": "100ms",
		"CONFIG_FILE": harness.WriteFile(t, "config.json", `{"config": {"ric": [{"name": "ric1", "baseUrl": "`+mediator.URL+`"}]}}`),
	})
	load := func(from string) harness.Result {
		return harness.Run(t, "import", "policy-agent", from, "--data-dir", agent.Env["DATA_DIR"], "--database-url", agent.Env["DATABASE_URL"])
	}
	load(t.TempDir()).Want(1, "has none of the folders")
	load(dir).Want(0,
		"services: 1 imported, 0 already there, 0 skipped", "policies: 3 imported, 0 already there, 3 skipped", "types: 1 imported, 0 already there, 1 skipped",
		`empty.json": want JSON, got nothing`, `cut.json": line 1`, `incomplete.json": a policy needs`, `/.json": no policy has this type`)

	agent.Start()
	agent.Get("/services").Want(200, `"keepAliveIntervalSeconds":3600,"callbackUrl":"URL"`)
	agent.Get("/policy?id=a/b").Want(200, `"json":{"threshold":9007199254740993}`, "Wed, 01 Apr 2020 07:45:45 GMT", `"ownerServiceName":"s"`)
	agent.Get("/a1-policy/v2/policies/other").Want(200, `"ric_id":"ric10"`, `"transient":true`, `"status_notification_uri":"http://127.0.0.1:1/"`)
	agent.Get("/policy_schema?id=20008").WantText(200, `{"title":"imported"}`)
	mediator.Start()
	mediator.Put(typePath, thresholdType(t)).Want(201)
	mediator.Await(typePath+"/policies", 200, `["a/b","old"]`)

	agent.Await("/rics", 200, `"20008"`, `"AVAILABLE"`)
	agent.Put("/a1-policy-management/v1/policies/old", `{"threshold":1}`).Want(200)
	load(filepath.Join(dir, "database")).Want(0, "services: 0 imported, 1 already there", "policies: 0 imported, 3 already there")
	agent.Get("/a1-policy-management/v1/policies/old").WantText(200, `{"threshold":1}`)
}
