// Package store keeps charts and repositories in SQLite or PostgreSQL. It implements charts.Store.
package store

import (
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/charts"
)

//go:embed migrations
var migrations embed.FS

// Schema is what to open the database with.
var Schema = sqldb.Schema{Name: "clamp-charts", Migrations: migrations}

// A Store is safe for concurrent use.
type Store struct {
	db *sqldb.DB
}

// New returns the store in a database that was opened with [Schema].
func New(db *sqldb.DB) *Store { return &Store{db} }

// put runs a statement whose first argument is v as JSON.
func (s *Store) put(ctx context.Context, statement string, v any, args ...any) error {
	doc, err := json.Marshal(v)
	if err == nil {
		_, err = s.db.Exec(ctx, statement, append([]any{string(doc)}, args...)...)
	}
	return err
}

func list[T any](ctx context.Context, s *Store, table string, order func(a, b T) int) ([]T, error) {
	all := []T{}
	err := s.db.Read(ctx).Each(func(row sqldb.Row) error {
		doc, err := sqldb.Column[[]byte](row)
		if err != nil {
			return err
		}
		var item T
		if err := json.Unmarshal(doc, &item); err != nil {
			return err
		}
		all = append(all, item)
		return nil
	}, `SELECT doc FROM `+table)
	slices.SortFunc(all, order)
	return all, err
}

func (s *Store) PutChart(ctx context.Context, c charts.Chart) error {
	return s.put(ctx, `INSERT INTO clamp_k8s_charts (doc, id, archive, values_file) VALUES ($1, $2, $3, $4)
		ON CONFLICT (id) DO UPDATE SET doc = excluded.doc, archive = excluded.archive, values_file = excluded.values_file`,
		c.Info, c.ID.String(), c.Archive, c.Values)
}

func (s *Store) Chart(ctx context.Context, id clamp.ID) (*charts.Chart, error) {
	if id.Check() != nil {
		return nil, nil
	}
	c, _, err := sqldb.One(s.db.Read(ctx), func(row sqldb.Row) (*charts.Chart, error) {
		var c charts.Chart
		var doc []byte
		if err := row.Scan(&doc, &c.Archive, &c.Values); err != nil {
			return nil, err
		}
		if err := json.Unmarshal(doc, &c.Info); err != nil {
			return nil, err
		}
		return &c, nil
	}, `SELECT doc, archive, values_file FROM clamp_k8s_charts WHERE id = $1`, id.String())
	return c, err
}

func (s *Store) Charts(ctx context.Context) ([]charts.Info, error) {
	return list(ctx, s, "clamp_k8s_charts", func(a, b charts.Info) int { return a.ID.Compare(b.ID) })
}

func (s *Store) DeleteChart(ctx context.Context, id clamp.ID) (bool, error) {
	if id.Check() != nil {
		return false, nil
	}
	n, err := s.db.Exec(ctx, `DELETE FROM clamp_k8s_charts WHERE id = $1`, id.String())
	return n > 0, err
}

func (s *Store) PutRepository(ctx context.Context, r charts.Repository) error {
	return s.put(ctx, `INSERT INTO clamp_k8s_repositories (doc, name) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET doc = excluded.doc`, r, r.Name)
}

func (s *Store) Repositories(ctx context.Context) ([]charts.Repository, error) {
	return list(ctx, s, "clamp_k8s_repositories", func(a, b charts.Repository) int { return cmp.Compare(a.Name, b.Name) })
}
