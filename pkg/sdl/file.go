package sdl

import (
	"context"
	"database/sql"
	"embed"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/stall"
)

// migrationWait bounds the wait for another process that is opening the file.
const migrationWait = 30 * time.Second

//go:embed migrations
var migrations embed.FS

// fileStore keeps the data in SQLite, so several processes on one machine can share the file.
// The driver binds empty bytes as NULL, which is why its statements coalesce values and members.
type fileStore struct {
	db     *sqldb.DB
	events *eventReader
}

func openFile(dir string) (backend, error) {
	db, err := sqldb.Open(sqldb.Settings{}, dir, sqldb.Schema{Name: "sdl", Migrations: migrations})
	if err != nil {
		return nil, err
	}
	if err := migrateUnderLock(db, dir); err != nil {
		return nil, errors.Join(fmt.Errorf("open the SDL file in %s: %w", dir, err), db.Close())
	}
	return fileStore{db, newEventReader(db)}, nil
}

// migrateUnderLock keeps processes that start together from each creating the tables.
func migrateUnderLock(db *sqldb.DB, dir string) error {
	lock, err := os.OpenFile(filepath.Join(dir, "sdl.lock"), os.O_CREATE|os.O_RDWR, 0o640)
	if err != nil {
		return err
	}
	defer lock.Close()
	ctx, cancel := stall.WithTimeout(context.Background(), migrationWait)
	defer cancel()
	err = retry.Do(ctx, retry.Backoff{Min: 2 * time.Millisecond, Max: 100 * time.Millisecond}, func() error {
		return syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	})
	if err != nil {
		return fmt.Errorf("cannot lock %s within %v; a stopped process may hold it: %w", lock.Name(), migrationWait, err)
	}
	return db.Migrate(context.Background())
}

func blobName(ns, key string) []byte { return []byte(fullName(ns, key)) }

func now() int64 { return time.Now().UnixMilli() }

func fileError(err error) error {
	if errors.Is(err, ErrNotAGroup) || errors.Is(err, ErrConflict) {
		return err
	}
	return unavailable(err)
}

func (f fileStore) get(ctx context.Context, ns string, keys []string) (map[string][]byte, error) {
	// One statement is one snapshot. The names travel as a JSON array, in hex as they may be binary.
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = hex.EncodeToString(blobName(ns, key))
	}
	values := make(map[string][]byte, len(keys))
	err := f.db.Read(ctx).Each(func(row sqldb.Row) error {
		var i int
		var value string
		err := row.Scan(&i, &value)
		values[keys[i]] = []byte(value)
		return err
	}, `SELECT wanted.key, v.value FROM json_each($1) AS wanted CROSS JOIN sdl_values AS v ON v.name = unhex(wanted.value)
		WHERE v.expires IS NULL OR v.expires > $2`, `["`+strings.Join(names, `","`)+`"]`, now())
	if err != nil {
		return nil, fileError(err)
	}
	return values, nil
}

func (f fileStore) match(ctx context.Context, ns, pattern string) ([]string, error) {
	from := blobName(ns, globPrefix(pattern))
	var keys []string
	err := f.db.Read(ctx).Each(func(row sqldb.Row) error {
		name, err := sqldb.Column[string](row)
		if key := bareName(ns, name); globMatch(pattern, key) {
			keys = append(keys, key)
		}
		return err
	}, `SELECT name FROM sdl_values WHERE name >= $1 AND name < $2 AND (expires IS NULL OR expires > $3)
		UNION SELECT name FROM sdl_members WHERE name >= $1 AND name < $2`, from, after(from), now())
	return keys, fileError(err)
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
	name := blobName(ns, group)
	members, err := sqldb.All(f.db.Read(ctx), sqldb.Column[string], `SELECT member FROM sdl_members WHERE name = $1`, name)
	if err == nil && len(members) == 0 {
		err = f.mustNotHoldValue(ctx, name)
	}
	return members, fileError(err)
}

func (f fileStore) isMember(ctx context.Context, ns, group, member string) (bool, error) {
	name := blobName(ns, group)
	_, found, err := sqldb.One(f.db.Read(ctx), sqldb.Column[int],
		`SELECT 1 FROM sdl_members WHERE name = $1 AND member = coalesce($2, x'')`, name, []byte(member))
	if err == nil && !found {
		err = f.mustNotHoldValue(ctx, name)
	}
	return found, fileError(err)
}

func (f fileStore) groupSize(ctx context.Context, ns, group string) (int, error) {
	name := blobName(ns, group)
	size, _, err := sqldb.One(f.db.Read(ctx), sqldb.Column[int], `SELECT count(*) FROM sdl_members WHERE name = $1`, name)
	if err == nil && size == 0 {
		err = f.mustNotHoldValue(ctx, name)
	}
	return size, fileError(err)
}

func (f fileStore) mustNotHoldValue(ctx context.Context, name []byte) error {
	h, err := lookUp(f.db.Read(ctx), name)
	if h.isValue {
		return ErrNotAGroup
	}
	return err
}

func lookUp(from sqldb.Source, name []byte) (h keyContent, err error) {
	err = from.Each(func(row sqldb.Row) error {
		err := row.Scan(&h.isValue, &h.value)
		h.isGroup = !h.isValue
		return err
	}, `SELECT true, value FROM sdl_values WHERE name = $1 AND (expires IS NULL OR expires > $2)
		UNION ALL SELECT false, '' FROM sdl_members WHERE name = $1 LIMIT 1`, name, now())
	return h, err
}

func (f fileStore) timeLeft(ctx context.Context, ns, key string) (time.Duration, error) {
	expires, _, err := sqldb.One(f.db.Read(ctx), sqldb.Column[sql.NullInt64], `SELECT expires FROM sdl_values WHERE name = $1`, blobName(ns, key))
	return time.Duration(max(expires.Int64-now(), 0)) * time.Millisecond, fileError(err)
}

func (f fileStore) apply(ctx context.Context, ns string, w write) error {
	err := f.db.Write(ctx, func(tx sqldb.Tx) error {
		if err := w.check(func(key string) (keyContent, error) { return lookUp(tx, blobName(ns, key)) }); err != nil {
			return err
		}
		for _, c := range w.changes {
			if err := change(tx, blobName(ns, c.key), c); err != nil {
				return err
			}
		}
		return recordEvents(tx, ns, w.messages)
	})
	if err == nil && len(w.messages) > 0 {
		f.events.woken.Raise()
	}
	return fileError(err)
}

func change(tx sqldb.Tx, name []byte, c step) (err error) {
	exec := func(statement string, args ...any) {
		if err == nil {
			_, err = tx.Exec(statement, args...)
		}
	}
	switch c.op {
	case opSet:
		expires := sql.NullInt64{Int64: now() + c.ttl.Milliseconds(), Valid: c.ttl > 0}
		if expires.Valid { // each new lock sweeps up those that were never released
			exec(`DELETE FROM sdl_values WHERE expires <= $1`, now())
		}
		exec(`DELETE FROM sdl_members WHERE name = $1`, name)
		exec(`INSERT INTO sdl_values VALUES ($1, coalesce($2, x''), $3)
			ON CONFLICT DO UPDATE SET value = excluded.value, expires = excluded.expires`, name, []byte(c.value), expires)
	case opRemove:
		exec(`DELETE FROM sdl_members WHERE name = $1`, name)
		exec(`DELETE FROM sdl_values WHERE name = $1`, name)
	case opAddMember:
		exec(`INSERT INTO sdl_members VALUES ($1, coalesce($2, x'')) ON CONFLICT DO NOTHING`, name, []byte(c.value))
	case opRemoveMember:
		exec(`DELETE FROM sdl_members WHERE name = $1 AND member = coalesce($2, x'')`, name, []byte(c.value))
	}
	return err
}

func (f fileStore) subscribe(ctx context.Context, s *Subscription) (func(), error) {
	stop, err := f.events.subscribe(ctx, s)
	return stop, fileError(err)
}

func (f fileStore) ping(ctx context.Context) error { return fileError(f.db.Ping(ctx)) }

func (f fileStore) close() error {
	f.events.close()
	return f.db.Close()
}
