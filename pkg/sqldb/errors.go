package sqldb

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlitecode "modernc.org/sqlite/lib"
)

var (
	// ErrUnavailable is wrapped by every failure of the database itself: it is down, full, read-only or
	// too busy. The same statement may succeed later.
	ErrUnavailable = errors.New("sqldb: the database failed")
	// ErrStatement is wrapped when the database refuses a statement for what it says, such as a mistake
	// in its SQL or a constraint that it breaks. Waiting does not help.
	ErrStatement = errors.New("sqldb: the statement was refused")
)

// classify wraps the failure of a statement in ErrStatement or ErrUnavailable.
func classify(err error) error {
	if err != nil && isMistake(err) {
		return fmt.Errorf("%w: %w", ErrStatement, err)
	}
	return unavailable(err)
}

// explain is classify for a statement that may have been cut short by its caller, which is no failure of the database.
func (tx Tx) explain(err error) error {
	if err != nil && errors.Is(tx.ctx.Err(), context.Canceled) && !errors.Is(context.Cause(tx.ctx), ErrLockLost) {
		return context.Canceled
	}
	return classify(err)
}

func unavailable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// postgresMistakes are the SQLSTATE classes that blame the statement (PostgreSQL manual, appendix A):
// unsupported feature, cardinality, data, integrity, syntax or access rule, and program limit.
var postgresMistakes = []string{"0A", "21", "22", "23", "42", "54"}

var sqliteMistakes = []int{
	sqlitecode.SQLITE_ERROR, sqlitecode.SQLITE_TOOBIG, sqlitecode.SQLITE_CONSTRAINT, sqlitecode.SQLITE_MISMATCH, sqlitecode.SQLITE_RANGE,
}

// argumentMistakes are how database/sql and the two drivers refuse arguments. These errors have no types.
var argumentMistakes = []string{
	"sql: converting argument", "sql: expected ", // database/sql
	"failed to encode args", "mismatched param and argument count", "expected ", // pgx
	"missing argument", "missing named argument", // SQLite
}

func isMistake(err error) bool {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return false // the server saw no statement
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return slices.ContainsFunc(postgresMistakes, func(class string) bool { return strings.HasPrefix(refusal.Code, class) })
	}
	if refusal, ok := errors.AsType[*sqlite.Error](err); ok {
		const primaryCode = 0xff // the higher bits only refine it
		return slices.Contains(sqliteMistakes, refusal.Code()&primaryCode)
	}
	return slices.ContainsFunc(argumentMistakes, func(text string) bool { return strings.HasPrefix(err.Error(), text) })
}
