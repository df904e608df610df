package sqldb_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

func TestMain(m *testing.M) { realtest.Main(m) }

// schema returns the first n versions of a sample schema.
func schema(n int) sqldb.Schema {
	files := fstest.MapFS{}
	for i, statement := range []string{
		"CREATE TABLE sample_items (id BIGINT PRIMARY KEY);",
		"ALTER TABLE sample_items ADD COLUMN note TEXT NOT NULL DEFAULT 'none';",
	}[:n] {
		files[fmt.Sprintf("migrations/%03d_step.sql", i+1)] = &fstest.MapFile{Data: []byte("-- +goose Up\n" + statement)}
	}
	return sqldb.Schema{Name: "a-sample", Migrations: files}
}

// opener returns a function that opens the same database at each call.
func opener(t *testing.T, url string) func(versions int) *sqldb.DB {
	dir := filepath.Join(t.TempDir(), "odd ?#%name")
	return func(versions int) *sqldb.DB {
		db, err := sqldb.Open(sqldb.Settings{URL: url}, dir, schema(versions))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { db.Close() })
		return db
	}
}

func migrated(t *testing.T, db *sqldb.DB) *sqldb.DB {
	t.Helper()
	if err := db.Migrate(t.Context()); err != nil {
		t.Fatal(err)
	}
	return db
}

func count(t *testing.T, db *sqldb.DB, where string) int {
	t.Helper()
	n, _, err := sqldb.One(db.Read(t.Context()), sqldb.Column[int], "SELECT count(*) FROM sample_items WHERE "+where)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestMigrationsKeepDataAndRefuseANewerFormat(t *testing.T) {
	open := opener(t, realtest.DatabaseURL(t))
	old := migrated(t, open(1))
	if _, err := old.Exec(t.Context(), "INSERT INTO sample_items VALUES ($1)", 1); err != nil {
		t.Fatal(err)
	}
	if err := old.Close(); err != nil {
		t.Fatal(err)
	}
	if n := count(t, migrated(t, open(2)), "note = 'none'"); n != 1 {
		t.Errorf("%d rows after the migration", n)
	}
	if err := open(1).Migrate(t.Context()); err == nil || !strings.Contains(err.Error(), "from a newer release") {
		t.Errorf("an old release on new data gave %v", err)
	}
}

func TestConcurrentWritesSucceedOrFailAlone(t *testing.T) {
	db := migrated(t, opener(t, realtest.DatabaseURL(t))(1))
	refusal := errors.New("changed my mind")
	var wg sync.WaitGroup
	for id := range 400 {
		wg.Go(func() {
			defer func() {
				if p := recover(); (p != nil) != (id%4 == 3) {
					t.Errorf("write %d: panic %v", id, p)
				}
			}()
			err := db.Write(t.Context(), func(tx sqldb.Tx) error {
				_, err := tx.Exec("INSERT INTO sample_items VALUES ($1)", id)
				switch id % 4 {
				case 1:
					err = refusal
				case 2:
					_, err = tx.Exec("INSERT INTO sample_items VALUES ($1)", id)
				case 3:
					panic("bug")
				}
				return err
			})
			if want := []error{nil, refusal, sqldb.ErrStatement}[id%4]; !errors.Is(err, want) {
				t.Errorf("write %d: got %v, want %v", id, err, want)
			}
			if _, found, _ := sqldb.One(db.Read(t.Context()), sqldb.Column[int], "SELECT id FROM sample_items WHERE id = $1", id); found != (err == nil) {
				t.Errorf("write %d returned %v, and its row is visible: %v", id, err, found)
			}
		})
	}
	wg.Wait()
	if all, good := count(t, db, "true"), count(t, db, "id % 4 = 0"); all != 100 || good != 100 {
		t.Errorf("%d rows, of which %d belong there", all, good)
	}
}

func TestReplicasMigrateAtOnce(t *testing.T) {
	realtest.Require(t)
	open := opener(t, realtest.DatabaseURL(t))
	var wg sync.WaitGroup
	for range 3 {
		db := open(2)
		wg.Go(func() {
			if err := db.Migrate(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
}

func TestPostgresOutage(t *testing.T) {
	server := realtest.Postgres(t)
	db := migrated(t, opener(t, server.URL())(1))
	insert := func(id int) error {
		_, err := db.Exec(t.Context(), "INSERT INTO sample_items VALUES ($1)", id)
		return err
	}
	if err := insert(1); err != nil {
		t.Fatal(err)
	}
	server.Stop()
	if err := insert(2); !errors.Is(err, sqldb.ErrUnavailable) {
		t.Errorf("with the server down: %v", err)
	}
	server.Start()
	await.NoError(t, func() error { return insert(3) })
	if n := count(t, db, "id IN (1, 3)"); n != 2 {
		t.Errorf("%d of 2 acknowledged rows", n)
	}
}

func TestLocksExcludeReplicasAndDieWithThem(t *testing.T) {
	server := realtest.Postgres(t)
	open := opener(t, server.URL())
	first, second := open(1), open(1)
	if _, _, err := first.Lock(t.Context(), "a"); err != nil {
		t.Fatal(err)
	}
	if _, unlock, err := second.TryLock(t.Context(), "a"); unlock != nil || !errors.Is(err, leader.ErrLocked) {
		t.Fatalf("a second replica got the lock, or %v", err)
	}
	first.Close()
	held, unlock, err := second.Lock(t.Context(), "a")
	if err != nil {
		t.Fatal(err)
	}
	server.Stop()
	await.Receive(t, held.Done())
	if cause := context.Cause(held); !errors.Is(cause, sqldb.ErrLockLost) {
		t.Errorf("the lock ended with %v", cause)
	}
	unlock()
	server.Start()
	_, unlock, err = second.TryLock(t.Context(), "a")
	if unlock == nil {
		t.Errorf("after the outage: %v", err)
	}
}

func TestBadURLDoesNotShowThePassword(t *testing.T) {
	_, err := sqldb.Open(sqldb.Settings{URL: "mysql://me:secret@db/x"}, "", schema(1))
	if err == nil || strings.Contains(err.Error(), "secret") || !strings.Contains(err.Error(), "DATABASE_URL") {
		t.Errorf("got %v", err)
	}
}

func TestStatementMistakesAreNotOutages(t *testing.T) {
	db := migrated(t, opener(t, realtest.DatabaseURL(t))(1))
	if _, err := db.Exec(t.Context(), "INSERT INTO sample_items VALUES (1)"); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		query string
		args  []any
	}{
		"syntax":             {query: "INSERT INTO"},
		"unknown table":      {query: "DELETE FROM nowhere"},
		"duplicate key":      {query: "INSERT INTO sample_items VALUES (1)"},
		"missing argument":   {query: "INSERT INTO sample_items VALUES ($1)"},
		"too few arguments":  {query: "INSERT INTO sample_items VALUES ($1), ($2)", args: []any{2}},
		"argument of a type": {query: "INSERT INTO sample_items VALUES ($1)", args: []any{struct{}{}}},
	} {
		_, err := db.Exec(t.Context(), c.query, c.args...)
		if !errors.Is(err, sqldb.ErrStatement) || errors.Is(err, sqldb.ErrUnavailable) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	_, err := sqldb.All(db.Read(t.Context()), sqldb.Column[int], "SELECT nothing_here FROM sample_items")
	if !errors.Is(err, sqldb.ErrStatement) {
		t.Errorf("unknown column: got %v", err)
	}
}

func TestCancelledReadIsNotAnOutage(t *testing.T) {
	db := migrated(t, opener(t, realtest.DatabaseURL(t))(1))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := sqldb.All(db.Read(ctx), sqldb.Column[int], "SELECT id FROM sample_items")
	if !errors.Is(err, context.Canceled) || errors.Is(err, sqldb.ErrUnavailable) {
		t.Errorf("got %v", err)
	}
}
