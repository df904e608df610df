// Package store keeps the runtime's state in SQLite or PostgreSQL. It implements loops.Store.
package store

import (
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
)

//go:embed migrations
var migrations embed.FS

// Schema is what to open the database with.
var Schema = sqldb.Schema{Name: "clamp-runtime", Migrations: migrations}

// OutboxTable is where messages wait.
const OutboxTable = "clamp_outbox"

// A Store is safe for concurrent use.
type Store struct {
	db     *sqldb.DB
	outbox *outbox.Outbox
	keep   int
}

// New returns the store in a database that was opened with [Schema]. It keeps the newest records of
// each kind of statistics, as many as keep says. Call [Store.Prepare] before using it.
func New(db *sqldb.DB, out *outbox.Outbox, keep int) *Store { return &Store{db, out, keep} }

func (s *Store) Read(ctx context.Context) loops.Tx { return &tx{store: s, from: s.db.Read(ctx)} }

func (s *Store) Write(ctx context.Context, fn func(loops.Tx) error) error {
	return s.write(ctx, func(t *tx) error { return fn(t) })
}

func (s *Store) write(ctx context.Context, fn func(*tx) error) error {
	t := &tx{store: s}
	err := s.db.Write(ctx, func(to sqldb.Tx) error {
		// PostgreSQL ends the transaction of a replica that freezes while it has this lock; see package sqldb.
		if _, err := to.Exec(`UPDATE clamp_values SET doc = doc WHERE name = 'lock'`); err != nil {
			return err
		}
		t.from, t.to = to, to
		return fn(t)
	})
	if t.sent {
		s.outbox.Wake()
	}
	return err
}

type tx struct {
	store *Store
	from  sqldb.Source
	to    sqldb.Tx
	sent  bool
}

func (t *tx) Templates() loops.Templates { return templates{t} }

func (t *tx) Instances() loops.Table[loops.Instance] {
	return table[loops.Instance]{t, "clamp_instances"}
}

func (t *tx) Participants() loops.Table[loops.Participant] {
	return table[loops.Participant]{t, "clamp_participants"}
}

func (t *tx) Value(name string, v any) error {
	doc, found, err := sqldb.One(t.from, sqldb.Column[[]byte], `SELECT doc FROM clamp_values WHERE name = $1`, name)
	if err != nil || !found {
		return err
	}
	return json.Unmarshal(doc, v)
}

func (t *tx) SetValue(name string, v any) error {
	return t.put(`INSERT INTO clamp_values (doc, name) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET doc = excluded.doc`, v, name)
}

// put runs a statement whose first argument is v as JSON.
func (t *tx) put(statement string, v any, args ...any) error {
	doc, err := jsondoc.Encode(v)
	if err != nil {
		return err
	}
	_, err = t.to.Exec(statement, append([]any{string(doc)}, args...)...)
	return err
}

func (t *tx) Send(m clamp.Message) error {
	value, err := m.Encode()
	if err != nil {
		return err
	}
	t.sent = true
	return t.store.outbox.Add(t.to, value)
}

func (t *tx) Backlog() (int, error) { return t.store.outbox.Len(t.from) }

// conditions builds a WHERE clause.
type conditions struct {
	clause     string
	args       []any
	impossible bool // PostgreSQL fails a query for text that no row could hold
}

func (c *conditions) add(test string, arg any) {
	word := " AND "
	c.args = append(c.args, arg)
	if len(c.args) == 1 {
		word = " WHERE "
	}
	c.clause += fmt.Sprintf("%s%s $%d", word, test, len(c.args))
}

// equal adds nothing for an empty text.
func (c *conditions) equal(column, text string) {
	c.impossible = c.impossible || sqldb.CheckKey(text) != nil
	if text != "" {
		c.add(column+" =", text)
	}
}

type table[T any] struct {
	*tx
	name string
}

func (t table[T]) Get(id clamp.ID) (*T, error) {
	if id.Check() != nil {
		return nil, nil
	}
	found, err := t.List(id)
	if len(found) == 0 {
		return nil, err
	}
	return found[0], err
}

// List sorts here and not in SQL, where the order depends on the server's collation.
func (t table[T]) List(filter clamp.ID) ([]*T, error) {
	var where conditions
	where.equal("name", filter.Name)
	where.equal("version", filter.Version)
	if where.impossible {
		return nil, nil
	}
	type entry struct {
		id    clamp.ID
		value *T
	}
	entries, err := sqldb.All(t.from, func(row sqldb.Row) (e entry, err error) {
		var doc []byte
		if err := row.Scan(&e.id.Name, &e.id.Version, &doc); err != nil {
			return e, err
		}
		err = json.Unmarshal(doc, &e.value)
		return e, err
	}, `SELECT name, version, doc FROM `+t.name+where.clause, where.args...)
	slices.SortFunc(entries, func(a, b entry) int { return a.id.Compare(b.id) })
	list := make([]*T, len(entries))
	for i, e := range entries {
		list[i] = e.value
	}
	return list, err
}

func (t table[T]) Put(id clamp.ID, v *T) error {
	return t.put(`INSERT INTO `+t.name+` (doc, name, version) VALUES ($1, $2, $3) ON CONFLICT (name, version) DO UPDATE SET doc = excluded.doc`, v, id.Name, id.Version)
}

func (t table[T]) Delete(id clamp.ID) error {
	_, err := t.to.Exec(`DELETE FROM `+t.name+` WHERE name = $1 AND version = $2`, id.Name, id.Version)
	return err
}
