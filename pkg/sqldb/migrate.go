package sqldb

import (
	"context"
	"fmt"
	"hash/fnv"
	"io/fs"
	"strings"

	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

// Migrate brings the tables up to date. Replicas may call it at the same time. It refuses a
// database that a newer release has migrated.
func (db *DB) Migrate(ctx context.Context) error {
	if err := db.Ping(ctx); err != nil {
		return err
	}
	provider, err := db.migrations()
	if err != nil {
		return fmt.Errorf("read the migrations of %s: %w", db.schema.Name, err)
	}
	// Up looks for the version table, and creates it, before it takes the lock; Status does so after.
	if _, err = provider.Status(ctx); err == nil {
		_, err = provider.Up(ctx)
	}
	if err != nil {
		return fmt.Errorf("migrate %s: %w", db.schema.Name, err)
	}
	stored, known, err := provider.GetVersions(ctx)
	if err == nil && stored > known {
		return fmt.Errorf("the %s database has format %d, from a newer release; this one knows up to %d", db.schema.Name, stored, known)
	}
	return unavailable(err)
}

func (db *DB) migrations() (*goose.Provider, error) {
	files, err := fs.Sub(db.schema.Migrations, "migrations")
	if err != nil {
		return nil, err
	}
	table := strings.ReplaceAll(db.schema.Name, "-", "_") + "_migrations"
	options := []goose.ProviderOption{goose.WithTableName(table), goose.WithDisableGlobalRegistry(true)}
	if db.sqlite != nil {
		return goose.NewProvider(goose.DialectSQLite3, db.pool, files, options...)
	}
	locker, err := lock.NewPostgresSessionLocker(lock.WithLockID(lockID(table)), lock.WithLockTimeout(1, 300))
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(goose.DialectPostgres, db.pool, files, append(options, goose.WithSessionLocker(locker))...)
}

// lockID turns a name into the number of a PostgreSQL advisory lock.
func lockID(name string) int64 {
	h := fnv.New64a()
	h.Write([]byte(name))
	return int64(h.Sum64())
}
