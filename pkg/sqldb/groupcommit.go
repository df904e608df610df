package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"
)

// maxGroup bounds how long the first write of a group waits for its commit.
const maxGroup = 256

// sqliteWriter lets concurrent writes share one commit, and so one sync of the disk. Each write
// runs in a savepoint of the open transaction; whoever finds nobody else waiting commits it.
// A lone write therefore commits at once.
type sqliteWriter struct {
	pool    *sql.DB
	waiting atomic.Int32

	mu    sync.Mutex
	conn  *sql.Conn
	stmts *statements
	open  *group
}

// A group is the writes that share a transaction.
type group struct {
	size int
	err  error
	done chan struct{}
}

func (w *sqliteWriter) write(fn func(Tx) error) error {
	g, err := w.join(fn)
	if g == nil {
		return err
	}
	// A refusal waits too: it may rest on what an earlier write of the group has yet to commit.
	<-g.done
	if g.err != nil {
		return g.err
	}
	return err
}

// join runs fn in the open group, or in a new one, and returns that group with fn's own result.
func (w *sqliteWriter) join(fn func(Tx) error) (_ *group, err error) {
	w.waiting.Add(1)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.waiting.Add(-1)
	if w.open == nil {
		if err := w.begin(); err != nil {
			return nil, err
		}
	}
	g := w.open
	g.err = w.exec("SAVEPOINT write")
	if g.err != nil {
		w.finish()
		return g, nil
	}

	err = errors.New("sqldb: the transaction panicked") // stays only if fn does not return
	defer func() {
		if err != nil {
			// This fails if SQLite has given up the whole transaction, as on a full disk.
			if w.exec("ROLLBACK TO write") != nil {
				g.err = unavailable(err)
			}
		}
		if g.err == nil {
			g.err = w.exec("RELEASE write")
		}
		g.size++
		if g.err != nil || g.size >= maxGroup || w.waiting.Load() == 0 {
			w.finish()
		}
	}()
	return g, fn(w.tx())
}

// tx has no deadline: interrupting one statement would roll back the whole group.
func (w *sqliteWriter) tx() Tx { return Tx{context.Background(), w.stmts} }

func (w *sqliteWriter) exec(statement string) error {
	_, err := w.tx().Exec(statement)
	return err
}

func (w *sqliteWriter) begin() error {
	if w.conn == nil {
		conn, err := w.pool.Conn(context.Background())
		if err != nil {
			return unavailable(err)
		}
		w.conn, w.stmts = conn, &statements{on: conn}
	}
	if err := w.exec("BEGIN IMMEDIATE"); err != nil {
		_ = w.release() // the next write starts on a fresh connection
		return err
	}
	w.open = &group{done: make(chan struct{})}
	return nil
}

func (w *sqliteWriter) finish() {
	g := w.open
	if g.err == nil {
		g.err = w.exec("COMMIT")
	}
	if g.err != nil {
		_ = w.exec("ROLLBACK") // SQLite may already have done it
	}
	w.open = nil
	close(g.done)
}

func (w *sqliteWriter) release() error {
	w.stmts.close()
	conn := w.conn
	w.conn, w.stmts = nil, nil
	return conn.Close()
}

func (w *sqliteWriter) close() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.open != nil {
		w.finish()
	}
	if w.conn == nil {
		return nil
	}
	return w.release()
}
