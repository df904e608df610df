package sqldb

import (
	"context"
	"database/sql"

	"github.com/ricstack/ricstack/pkg/stall"
)

// runner is what a pool, a transaction and a statement cache have in common.
type runner interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// A Row is the current row of a result.
type Row interface {
	Scan(dest ...any) error
}

// A Source runs queries: a [Tx], or the result of [DB.Read].
type Source interface {
	// Each calls scan for every row of the result.
	Each(scan func(Row) error, query string, args ...any) error
}

// A Tx is a transaction in progress.
type Tx struct {
	ctx context.Context
	run runner
}

// Exec runs a statement, and returns the number of rows it changed.
func (tx Tx) Exec(query string, args ...any) (int64, error) {
	result, err := tx.run.ExecContext(tx.ctx, query, args...)
	if err != nil {
		return 0, tx.explain(err)
	}
	changed, err := result.RowsAffected()
	return changed, tx.explain(err)
}

// Each implements [Source].
func (tx Tx) Each(scan func(Row) error, query string, args ...any) error {
	rows, err := tx.run.QueryContext(tx.ctx, query, args...)
	if err != nil {
		return tx.explain(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return tx.explain(rows.Err())
}

type reading struct {
	tx       Tx
	embedded bool
}

func (r reading) Each(scan func(Row) error, query string, args ...any) error {
	// SQLite waits for no server, and a context that can end costs each of its queries two goroutines.
	if r.embedded && r.tx.ctx.Err() == nil {
		return Tx{context.Background(), r.tx.run}.Each(scan, query, args...)
	}
	ctx, cancel := stall.WithTimeout(r.tx.ctx, timeout)
	defer cancel()
	return Tx{ctx, r.tx.run}.Each(scan, query, args...)
}

// All returns every row of a query, as scan converts it.
func All[T any](from Source, scan func(Row) (T, error), query string, args ...any) ([]T, error) {
	var all []T
	err := from.Each(func(row Row) error {
		v, err := scan(row)
		all = append(all, v)
		return err
	}, query, args...)
	if err != nil {
		return nil, err
	}
	return all, nil
}

// One returns the row of a query that has at most one.
func One[T any](from Source, scan func(Row) (T, error), query string, args ...any) (v T, found bool, err error) {
	all, err := All(from, scan, query, args...)
	if len(all) == 0 {
		return v, false, err
	}
	return all[0], true, nil
}

// Column is the scan function for a result with one column.
func Column[T any](row Row) (v T, err error) {
	err = row.Scan(&v)
	return v, err
}
