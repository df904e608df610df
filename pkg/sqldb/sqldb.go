// Package sqldb gives a service one SQL store that runs on embedded SQLite and on PostgreSQL, with
// versioned migrations. A write that has returned is on disk. Start with [Open].
//
// Write statements once, in the SQL that both understand: $1 placeholders, ON CONFLICT, RETURNING,
// and the types TEXT, BIGINT, BOOLEAN and BYTEA. Services may share a PostgreSQL database, so table
// names start with the service's name.
package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"time"

	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/stall"
)

// timeout bounds one query or transaction, so that a server that hangs is reported as down.
const timeout = 30 * time.Second

// maxIdleTime is how long a connection that a burst has opened keeps its descriptors and its cache.
const maxIdleTime = time.Minute

// Settings choose the database.
type Settings struct {
	URL      string `env:"DATABASE_URL" secret:"true" help:"postgres://… for PostgreSQL; unset means SQLite under DATA_DIR"`
	Password string `env:"DATABASE_PASSWORD" secret:"true" help:"the password, if it is not in that URL"`
}

// A Schema is one service's tables.
type Schema struct {
	// Name names the SQLite file, and the table that records which migrations have run.
	Name string
	// Migrations holds goose's numbered SQL files in a folder "migrations". A released file is
	// never edited; a change is a new file.
	Migrations fs.FS
}

// A DB is safe for concurrent use.
type DB struct {
	schema Schema
	pool   *sql.DB
	reader runner
	sqlite *sqliteWriter // nil on PostgreSQL

	localLocks  keylock.Map[string]
	lockSession *lockSession // nil on SQLite
}

// Open prepares the store without waiting for a server. Call [DB.Migrate] before using it.
func Open(s Settings, dataDir string, schema Schema) (*DB, error) {
	if s.URL == "" {
		return openSQLite(dataDir, schema)
	}
	return openPostgres(s, schema)
}

// Ping reports whether the database answers, and takes writes.
func (db *DB) Ping(ctx context.Context) error {
	if db.sqlite != nil {
		return unavailable(db.pool.PingContext(ctx))
	}
	ctx, cancel := stall.WithTimeout(ctx, timeout)
	defer cancel()
	return unavailable(pingPostgres(ctx, db.pool))
}

// Close waits for the statements in progress and releases the connections.
func (db *DB) Close() error {
	if db.sqlite != nil {
		return errors.Join(db.sqlite.close(), db.pool.Close())
	}
	db.lockSession.close()
	return db.pool.Close()
}

// Write runs fn in a transaction, which is committed if fn returns nil. fn must use only tx, and
// must not wait for anything else: on SQLite it holds up every other write. If ctx comes from a lock,
// nothing is committed once that lock is lost.
func (db *DB) Write(ctx context.Context, fn func(tx Tx) error) error {
	if err := leader.Check(ctx); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if db.sqlite != nil {
		return db.sqlite.write(fn)
	}
	return writePostgres(ctx, db.pool, fn)
}

// Exec runs one statement as a transaction, and returns the number of rows it changed.
func (db *DB) Exec(ctx context.Context, query string, args ...any) (changed int64, err error) {
	// This saves two round trips, but leaves no moment between the statement and its commit to check a lock.
	if db.sqlite == nil && !leader.Holds(ctx) {
		ctx, cancel := stall.WithTimeout(ctx, timeout)
		defer cancel()
		return Tx{ctx, db.pool}.Exec(query, args...)
	}
	err = db.Write(ctx, func(tx Tx) (err error) {
		changed, err = tx.Exec(query, args...)
		return err
	})
	return changed, err
}

// Read returns a source for queries on committed data.
func (db *DB) Read(ctx context.Context) Source { return reading{Tx{ctx, db.reader}, db.sqlite != nil} }
