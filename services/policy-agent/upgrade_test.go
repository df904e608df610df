package main

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/store"
)

// prepareStore runs a statement on a new store with that schema, and returns the settings that lead to it.
func prepareStore(t *testing.T, schema sqldb.Schema, query string, args ...any) daemontest.Env {
	env := daemontest.Env{"DATA_DIR": t.TempDir(), "DATABASE_URL": realtest.DatabaseURL(t)}
	db, err := sqldb.Open(sqldb.Settings{URL: env["DATABASE_URL"]}, env["DATA_DIR"], schema)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if err := db.Migrate(t.Context()); err != nil {
		t.Fatal(err)
	}
	if _, err := db.Exec(t.Context(), query, args...); err != nil {
		t.Fatal(err)
	}
	return env
}

func TestUpgradeFinishesDeletionInRIC(t *testing.T) {
	t.Parallel()
	released := fstest.MapFS{}
	for _, name := range []string{"001_policies.sql", "002_pages.sql"} {
		text, err := os.ReadFile("internal/store/migrations/" + name)
		if err != nil {
			t.Fatal(err)
		}
		released["migrations/"+name] = &fstest.MapFile{Data: text}
	}
	env := prepareStore(t, sqldb.Schema{Name: store.Schema.Name, Migrations: released},
		"INSERT INTO agent_rics VALUES ('ric1', 'AVAILABLE', 'OSC_2.1.0', '')")
	ric := newRIC(t, osc, "1")
	ric.change(func() { ric.policies["1|of-expired-service"] = "{}" })
	start(t, env, ric)
	ric.awaitPolicies()
}
