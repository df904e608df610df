package store

import (
	"context"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

func (s *Store) TypeIDs(ctx context.Context) ([]string, error) {
	return s.ids(ctx, `SELECT id FROM ics_types`)
}

func (s *Store) Type(ctx context.Context, id string) (coord.Type, bool, error) {
	return byKey(ctx, s, func(row sqldb.Row) (t coord.Type, err error) {
		err = row.Scan(&t.ID, (*[]byte)(&t.Schema), (*[]byte)(&t.Information))
		return t, err
	}, `SELECT id, schema, information FROM ics_types WHERE id = $1`, id)
}

func checkType(t coord.Type) error {
	return checkFields(keyField("type's id", t.ID), textField("schema", string(t.Schema)), textField("type's information", string(t.Information)))
}

const addType = `INSERT INTO ics_types (id, schema, information) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`

func (s *Store) PutType(ctx context.Context, t coord.Type) (created bool, err error) {
	if err := checkType(t); err != nil {
		return false, err
	}
	args := []any{t.ID, string(t.Schema), string(t.Information)}
	return s.upsert(ctx, sql(addType, args...), sql(`UPDATE ics_types SET schema = $2, information = $3 WHERE id = $1`, args...), notice(t, true))
}

// upsert runs update if insert adds no row, and then the rest.
func (s *Store) upsert(ctx context.Context, insert, update statement, rest ...statement) (created bool, err error) {
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		added, err := tx.Exec(insert.query, insert.args...)
		created = added > 0
		if err == nil && !created {
			err = run(tx, update)
		}
		if err != nil {
			return err
		}
		return run(tx, rest...)
	})
	return created, err
}

func (s *Store) RemoveType(ctx context.Context, t coord.Type, stopAt []coord.Producer) error {
	var statements []statement
	for _, p := range stopAt {
		statements = append(statements, sql(`INSERT INTO ics_stops (producer, job) SELECT CAST($1 AS TEXT), id FROM ics_jobs WHERE type = $2
			ON CONFLICT DO NOTHING`, p.ID, t.ID))
	}
	return s.write(ctx, append(statements, sql(`DELETE FROM ics_types WHERE id = $1`, t.ID), notice(t, false))...)
}

func notice(t coord.Type, registered bool) statement {
	return sql(`INSERT INTO ics_notices (subscription, seq, type, schema, registered)
		SELECT s.id, 1 + (SELECT coalesce(max(seq), 0) FROM ics_notices WHERE subscription = s.id), $1, $2, $3 FROM ics_subscriptions s`,
		t.ID, string(t.Schema), registered)
}

func (s *Store) SubscriptionIDs(ctx context.Context, owner *string) ([]string, error) {
	if owner == nil {
		return s.ids(ctx, `SELECT id FROM ics_subscriptions`)
	}
	return s.ids(ctx, `SELECT id FROM ics_subscriptions WHERE owner = $1`, *owner)
}

func (s *Store) Subscription(ctx context.Context, id string) (coord.Subscription, bool, error) {
	return byKey(ctx, s, func(row sqldb.Row) (sub coord.Subscription, err error) {
		err = row.Scan(&sub.ID, &sub.Owner, &sub.URL)
		return sub, err
	}, `SELECT id, owner, url FROM ics_subscriptions WHERE id = $1`, id)
}

func checkSubscription(sub coord.Subscription) error {
	return checkFields(keyField("subscription's id", sub.ID), keyField("owner", sub.Owner), textField("URL", sub.URL))
}

const addSubscription = `INSERT INTO ics_subscriptions (id, owner, url) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`

func (s *Store) PutSubscription(ctx context.Context, sub coord.Subscription) (created bool, err error) {
	if err := checkSubscription(sub); err != nil {
		return false, err
	}
	args := []any{sub.ID, sub.Owner, sub.URL}
	return s.upsert(ctx, sql(addSubscription, args...), sql(`UPDATE ics_subscriptions SET owner = $2, url = $3 WHERE id = $1`, args...))
}

func (s *Store) RemoveSubscription(ctx context.Context, id string) (notices int, err error) {
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		n, err := tx.Exec(`DELETE FROM ics_notices WHERE subscription = $1`, id)
		notices = int(n)
		if err != nil {
			return err
		}
		return run(tx, sql(`DELETE FROM ics_subscriptions WHERE id = $1`, id))
	})
	return notices, err
}

func (s *Store) SubscriptionsWithNotices(ctx context.Context) ([]string, error) {
	return s.ids(ctx, `SELECT DISTINCT subscription FROM ics_notices`)
}

func (s *Store) NextNotice(ctx context.Context, subscriptionID string) (coord.Notice, bool, error) {
	return byKey(ctx, s, func(row sqldb.Row) (n coord.Notice, err error) {
		sub := &n.Subscription
		err = row.Scan(&sub.ID, &sub.Owner, &sub.URL, &n.Seq, &n.Type.ID, (*[]byte)(&n.Type.Schema), &n.Registered)
		return n, err
	}, `SELECT s.id, s.owner, s.url, n.seq, n.type, n.schema, n.registered
		FROM ics_notices n JOIN ics_subscriptions s ON s.id = n.subscription WHERE s.id = $1 ORDER BY n.seq LIMIT 1`, subscriptionID)
}

func (s *Store) RemoveNotice(ctx context.Context, n coord.Notice) error {
	return s.write(ctx, sql(`DELETE FROM ics_notices WHERE subscription = $1 AND seq = $2`, n.Subscription.ID, n.Seq))
}

func (s *Store) TrimNotices(ctx context.Context, subscriptionID string, keep int) (dropped int, err error) {
	n, err := s.db.Exec(ctx, `DELETE FROM ics_notices WHERE subscription = $1
		AND seq <= (SELECT max(seq) FROM ics_notices WHERE subscription = $1) - $2`, subscriptionID, keep)
	return int(n), err
}
