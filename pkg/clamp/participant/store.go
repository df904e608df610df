package participant

import (
	"context"
	"embed"
	"encoding/json"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/outbox"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

//go:embed migrations
var migrations embed.FS

var schema = sqldb.Schema{Name: "clamp-participant", Migrations: migrations}

// orderRetention is how long the ids of orders are kept. It is Kafka's default retention.
const orderRetention = 7 * 24 * time.Hour

type store struct {
	db     *sqldb.DB
	owner  string
	outbox *outbox.Outbox
}

// A primed definition is stored with the type of participant that it is meant for.
type primed struct {
	clamp.Definition
	For clamp.ID `json:"for"`
}

func scanDoc[T any](row sqldb.Row) (*T, error) {
	var doc []byte
	if err := row.Scan(&doc); err != nil {
		return nil, err
	}
	v := new(T)
	return v, json.Unmarshal(doc, v)
}

// each visits the elements that meet a further condition, whose arguments start at $2.
func (s store) each(ctx context.Context, visit func(*record), and string, args ...any) error {
	return s.db.Read(ctx).Each(func(row sqldb.Row) error {
		r, err := scanDoc[record](row)
		if err == nil {
			visit(r)
		}
		return err
	}, `SELECT doc FROM clamp_participant_elements WHERE owner = $1`+and, append([]any{s.owner}, args...)...)
}

func (s store) element(ctx context.Context, k key) (found *record, err error) {
	err = s.each(ctx, func(r *record) { found = r }, ` AND instance = $2 AND id = $3`, k.loop.String(), k.id)
	return found, err
}

func (s store) definitions(ctx context.Context) ([]*primed, error) {
	return sqldb.All(s.db.Read(ctx), scanDoc[primed], `SELECT doc FROM clamp_participant_definitions WHERE owner = $1`, s.owner)
}

func (s store) forgetOldOrders(ctx context.Context) error {
	_, err := s.db.Exec(ctx, `DELETE FROM clamp_participant_orders WHERE owner = $1 AND at < $2`, s.owner, time.Now().Add(-orderRetention).Unix())
	return err
}

func (s store) write(ctx context.Context, fn func(storeTx) error) error {
	defer s.outbox.Wake()
	return s.db.Write(ctx, func(tx sqldb.Tx) error { return fn(storeTx{tx, s}) })
}

type storeTx struct {
	tx sqldb.Tx
	store
}

func (t storeTx) exec(query string, args ...any) error {
	_, err := t.tx.Exec(query, append([]any{t.owner}, args...)...)
	return err
}

// lockElements reads by writing, which is how both databases lock a row until the commit.
const lockElements = `UPDATE clamp_participant_elements SET id = id WHERE owner = $1 AND instance = $2`

// element returns nil if there is none.
func (t storeTx) element(k key) (*record, error) {
	r, _, err := sqldb.One(t.tx, scanDoc[record], lockElements+` AND id = $3 RETURNING doc`, t.owner, k.loop.String(), k.id)
	return r, err
}

func (t storeTx) elements(loop clamp.ID) ([]*record, error) {
	return sqldb.All(t.tx, scanDoc[record], lockElements+` RETURNING doc`, t.owner, loop.String())
}

func (t storeTx) put(r *record) error {
	doc, err := jsondoc.Encode(r)
	if err != nil {
		return err
	}
	return t.exec(`INSERT INTO clamp_participant_elements (owner, instance, id, doc) VALUES ($1, $2, $3, $4)
		ON CONFLICT (owner, instance, id) DO UPDATE SET doc = excluded.doc`, r.Loop.String(), r.ID, string(doc))
}

func (t storeTx) remove(k key) error {
	return t.exec(`DELETE FROM clamp_participant_elements WHERE owner = $1 AND instance = $2 AND id = $3`, k.loop.String(), k.id)
}

// properties returns nil for a definition that is not known.
func (t storeTx) properties(definition clamp.ID) (json.RawMessage, error) {
	if definition.Check() != nil {
		return nil, nil
	}
	d, found, err := sqldb.One(t.tx, scanDoc[primed], `SELECT doc FROM clamp_participant_definitions WHERE owner = $1 AND id = $2`, t.owner, definition.String())
	switch {
	case err != nil || !found:
		return nil, err
	case !jsondoc.IsObject(d.Node.Properties):
		return json.RawMessage(`{}`), nil
	}
	return d.Node.Properties, nil
}

func (t storeTx) define(d primed) error {
	doc, err := jsondoc.Encode(d)
	if err != nil {
		return err
	}
	return t.exec(`INSERT INTO clamp_participant_definitions (owner, id, doc) VALUES ($1, $2, $3)
		ON CONFLICT (owner, id) DO UPDATE SET doc = excluded.doc`, d.ID.String(), string(doc))
}

func (t storeTx) forgetDefinitions() error {
	return t.exec(`DELETE FROM clamp_participant_definitions WHERE owner = $1`)
}

// rememberOrder notes a message's id, and reports whether it is new. A message without one always is.
func (t storeTx) rememberOrder(id string) (bool, error) {
	if id == "" || sqldb.CheckKey(id) != nil {
		return true, nil
	}
	n, err := t.tx.Exec(`INSERT INTO clamp_participant_orders (owner, id, at) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, t.owner, id, time.Now().Unix())
	return n > 0, err
}

func (t storeTx) send(m clamp.Message) error {
	value, err := m.Encode()
	if err != nil {
		return err
	}
	return t.outbox.Add(t.tx, value)
}
