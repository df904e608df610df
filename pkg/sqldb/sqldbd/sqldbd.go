// Package sqldbd ties package sqldb to a daemon's life. It stands apart so that a daemon without a
// database links no driver.
package sqldbd

import (
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

// Open returns a store under the daemon's folder, or on the server that the settings name. It is migrated
// before the API opens, and closed at the stop; the daemon is ready only while it answers.
func Open(d *daemon.Daemon, s sqldb.Settings, schema sqldb.Schema) (*sqldb.DB, error) {
	db, err := sqldb.Open(s, d.DataDir, schema)
	if err == nil {
		d.Use("database", db)
		d.Prepare("database", db.Migrate)
	}
	return db, err
}
