package sqldb

import (
	"context"
	"fmt"
	"io/fs"
	"strings"

	"github.com/pressly/goose/v3"
)

// Migrate brings the tables up to date. Replicas may call it at the same time. It refuses a
// database that a newer release has migrated.
func (db *DB) Migrate(ctx context.Context) error {
	if err := db.Ping(ctx); err != nil {
		return err
	}
	table := strings.ReplaceAll(db.schema.Name, "-", "_") + "_migrations"
	provider, err := db.migrations(table)
	if err != nil {
		return fmt.Errorf("read the migrations of %s: %w", db.schema.Name, err)
	}
	// goose's own lock is no lease, so a replica that froze with it would keep all others from starting.
	held, unlock, err := db.lock(ctx, table)
	if err != nil {
		return err
	}
	defer unlock()
	if _, err := provider.Up(held); err != nil {
		return fmt.Errorf("migrate %s: %w", db.schema.Name, err)
	}
	stored, known, err := provider.GetVersions(held)
	if err != nil {
		return unavailable(err)
	}
	if stored > known {
		return fmt.Errorf("the %s database has format %d, from a newer release; this one knows up to %d", db.schema.Name, stored, known)
	}
	return nil
}

func (db *DB) migrations(table string) (*goose.Provider, error) {
	files, err := fs.Sub(db.schema.Migrations, "migrations")
	if err != nil {
		return nil, err
	}
	dialect := goose.DialectPostgres
	if db.sqlite != nil {
		dialect = goose.DialectSQLite3
	}
	return goose.NewProvider(dialect, db.pool, files, goose.WithTableName(table), goose.WithDisableGlobalRegistry(true))
}
