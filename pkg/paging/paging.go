// Package paging reads long lists a page at a time: [Parse] takes the page from a request's query,
// and [Read] takes it from a table.
package paging

import (
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/sqldb"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// A Request names a part of a list that is sorted by id.
type Request struct {
	// Search keeps the ids that contain it, whatever the case of their ASCII letters.
	Search        string
	Offset, Limit int
}

// A Page is the part that was asked for, and the length of the whole list.
type Page[T any] struct {
	Items []T
	Total int
}

// Parse reads the parameters search, offset and limit.
func Parse(query url.Values) (r Request, err error) {
	r.Search = query.Get("search")
	if r.Offset, err = integer(query, "offset", 0, 0, math.MaxInt32); err != nil {
		return r, err
	}
	r.Limit, err = integer(query, "limit", defaultLimit, 1, maxLimit)
	return r, err
}

func integer(query url.Values, name string, fallback, least, most int) (int, error) {
	text := query.Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("%s is %q; want an integer from %d to %d", name, text, least, most)
	}
	return n, nil
}

// A Query selects rows of a table whose key is the column id. Table, Columns and the names given to
// its methods are SQL, and must not come from a client.
type Query struct {
	Table, Columns string

	terms      []string
	args       []any
	impossible bool
}

// Equal keeps the rows whose column has the value. A nil value keeps all.
func (q *Query) Equal(column string, value *string) {
	if value != nil {
		q.add(column+" = $%d", *value)
	}
}

// Unequal leaves out the rows whose column has the value, which is one that was read from the table.
func (q *Query) Unequal(column, value string) { q.add(column+" <> $%d", value) }

func (q *Query) add(term, value string) {
	q.args = append(slices.Clip(q.args), value)
	q.terms = append(slices.Clip(q.terms), fmt.Sprintf(term, len(q.args)))
	// PostgreSQL fails a query for text that no row could have.
	q.impossible = q.impossible || sqldb.CheckText(value) != nil
}

var likeEscapes = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// Read returns a page of the query's rows, in the order that the database gives their ids.
func Read[T any](from sqldb.Source, scan func(sqldb.Row) (T, error), q Query, r Request) (page Page[T], err error) {
	if r.Search != "" {
		q.add(`lower(id) LIKE lower($%d) ESCAPE '\'`, "%"+likeEscapes.Replace(r.Search)+"%")
	}
	if q.impossible || len(r.Search) > sqldb.MaxKey {
		return page, nil
	}
	rows := q.Table
	if len(q.terms) > 0 {
		rows += " WHERE " + strings.Join(q.terms, " AND ")
	}
	if page.Total, _, err = sqldb.One(from, sqldb.Column[int], "SELECT count(*) FROM "+rows, q.args...); err != nil || r.Offset >= page.Total {
		return page, err
	}
	// Only ids are sorted and skipped. Whole rows are read for the page alone.
	ids := fmt.Sprintf("SELECT id FROM %s ORDER BY id LIMIT $%d OFFSET $%d", rows, len(q.args)+1, len(q.args)+2)
	page.Items, err = sqldb.All(from, scan, fmt.Sprintf("SELECT %s FROM %s WHERE id IN (%s) ORDER BY id", q.Columns, q.Table, ids),
		append(slices.Clip(q.args), r.Limit, r.Offset)...)
	return page, err
}
