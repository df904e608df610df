package sdl

import (
	"context"
	"embed"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/ricstack/ricstack/pkg/sqldb"
)

//go:embed migrations
var migrations embed.FS

// fileStore keeps the data in SQLite, so several processes on one machine can share the file.
type fileStore struct {
	db *sqldb.DB
}

func openFile(dir string) (backend, error) {
	db, err := sqldb.Open(sqldb.Settings{}, dir, sqldb.Schema{Name: "sdl", Migrations: migrations})
	if err != nil {
		return nil, err
	}
	if err := db.Migrate(context.Background()); err != nil {
		return nil, errors.Join(fmt.Errorf("open the SDL file in %s: %w", dir, err), db.Close())
	}
	return fileStore{db}, nil
}

func fileKey(ns, key string) []byte { return []byte(redisKey(ns, key)) }

func fileError(err error) error {
	if err == nil || errors.Is(err, ErrNotAGroup) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

func (f fileStore) get(ctx context.Context, ns string, keys []string) (map[string][]byte, error) {
	// One statement is one snapshot. The names travel as a JSON array, in hex as they may be binary.
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = hex.EncodeToString(fileKey(ns, key))
	}
	values := make(map[string][]byte, len(keys))
	err := f.db.Read(ctx).Each(func(row sqldb.Row) error {
		var i int
		var value string
		err := row.Scan(&i, &value)
		values[keys[i]] = []byte(value)
		return err
	}, `SELECT wanted.key, v.value FROM json_each($1) AS wanted CROSS JOIN sdl_values AS v ON v.name = unhex(wanted.value)`,
		`["`+strings.Join(names, `","`)+`"]`)
	return values, fileError(err)
}

func (f fileStore) keys(ctx context.Context, ns, prefix string) ([]string, error) {
	from := fileKey(ns, prefix)
	names, err := sqldb.All(f.db.Read(ctx), sqldb.Column[string], `
		SELECT name FROM sdl_values WHERE name >= $1 AND name < $2
		UNION SELECT name FROM sdl_members WHERE name >= $1 AND name < $2`, from, after(from))
	for i, name := range names {
		names[i] = strings.TrimPrefix(name, redisKey(ns, ""))
	}
	return names, fileError(err)
}

// after returns the first name that sorts behind all those with the prefix.
func after(prefix []byte) []byte {
	last := len(prefix) - 1
	for prefix[last] == 0xff { // ends at the namespace's comma at the latest
		last--
	}
	return append(prefix[:last:last], prefix[last]+1)
}

func (f fileStore) members(ctx context.Context, ns, group string) ([]string, error) {
	name := fileKey(ns, group)
	members, err := sqldb.All(f.db.Read(ctx), sqldb.Column[string], `SELECT member FROM sdl_members WHERE name = $1`, name)
	if err == nil && len(members) == 0 {
		err = mustNotHoldValue(f.db.Read(ctx), name)
	}
	return members, fileError(err)
}

func (f fileStore) groupSize(ctx context.Context, ns, group string) (int, error) {
	name := fileKey(ns, group)
	size, _, err := sqldb.One(f.db.Read(ctx), sqldb.Column[int], `SELECT count(*) FROM sdl_members WHERE name = $1`, name)
	if err == nil && size == 0 {
		err = mustNotHoldValue(f.db.Read(ctx), name)
	}
	return size, fileError(err)
}

func mustNotHoldValue(from sqldb.Source, name []byte) error {
	return from.Each(func(sqldb.Row) error { return ErrNotAGroup }, `SELECT 1 FROM sdl_values WHERE name = $1`, name)
}

func (f fileStore) apply(ctx context.Context, ns string, changes []change) error {
	return fileError(f.db.Write(ctx, func(tx sqldb.Tx) error {
		for _, c := range changes {
			if err := applyChange(tx, fileKey(ns, c.key), c); err != nil {
				return err
			}
		}
		return nil
	}))
}

func applyChange(tx sqldb.Tx, name []byte, c change) (err error) {
	if c.op == opSet || c.op == opRemove {
		_, err = tx.Exec(`DELETE FROM sdl_members WHERE name = $1`, name)
	} else {
		err = mustNotHoldValue(tx, name)
	}
	if err != nil {
		return err
	}
	// The driver binds an empty value as NULL.
	switch c.op {
	case opSet:
		_, err = tx.Exec(`INSERT INTO sdl_values VALUES ($1, coalesce($2, x'')) ON CONFLICT DO UPDATE SET value = excluded.value`, name, c.value)
	case opRemove:
		_, err = tx.Exec(`DELETE FROM sdl_values WHERE name = $1`, name)
	case opAddMember:
		_, err = tx.Exec(`INSERT INTO sdl_members VALUES ($1, coalesce($2, x'')) ON CONFLICT DO NOTHING`, name, c.value)
	case opRemoveMember:
		_, err = tx.Exec(`DELETE FROM sdl_members WHERE name = $1 AND member = coalesce($2, x'')`, name, c.value)
	}
	return err
}

func (f fileStore) ping(ctx context.Context) error { return fileError(f.db.Ping(ctx)) }

func (f fileStore) close() error { return f.db.Close() }
