package sqldb

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/stall"
)

const (
	// postgresConns leaves room for several daemons within PostgreSQL's default of 100 connections.
	postgresConns = 12
	// idleCheckTimeout bounds the check of a connection that comes out of the pool.
	idleCheckTimeout = 3 * time.Second

	isWritable          = "SELECT current_setting('transaction_read_only') = 'off'"
	readOnlyTransaction = "25006" // an SQLSTATE
)

var errReadOnly = errors.New("the server is a standby, or read-only")

func openPostgres(s Settings, schema Schema) (*DB, error) {
	config, err := pgx.ParseConfig(s.URL)
	if err != nil {
		// pgx quotes the URL, and can hide the password only in one that is well formed.
		return nil, errors.New("DATABASE_URL: want postgres://user:password@host:port/database")
	}
	config.Password = cmp.Or(s.Password, config.Password)
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 5 * time.Second
	}
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = schema.Name
	}
	followPrimary(&config.Config)
	pool := stdlib.OpenDB(*config, stdlib.OptionAfterConnect(boundTransactions), stdlib.OptionShouldPing(checkIdleConn))
	pool.SetMaxOpenConns(postgresConns)
	pool.SetMaxIdleConns(postgresConns)
	pool.SetConnMaxIdleTime(maxIdleTime)
	return &DB{schema: schema, pool: pool, reader: pool, lockSession: &lockSession{config: config}}, nil
}

// followPrimary keeps connections only to a server that takes writes. In a failover the address may lead to a
// standby for a while, and a connection made then would otherwise refuse writes for as long as it is in use.
func followPrimary(config *pgconn.Config) {
	if config.ValidateConnect == nil { // or else the URL has a target_session_attrs of its own
		config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	keepsConn := config.OnPgError
	config.OnPgError = func(conn *pgconn.PgConn, err *pgconn.PgError) bool {
		return err.Code != readOnlyTransaction && keepsConn(conn, err)
	}
}

// checkIdleConn takes the place of the driver's ping, which waits for as long as the caller would: after a
// failover from a machine that has vanished, each pooled connection would fail one request after 30 s. A
// connection that fails the check is closed, so the ping that is then asked for fails at once.
func checkIdleConn(ctx context.Context, idle stdlib.ShouldPingParams) (ping bool) {
	if idle.IdleDuration <= time.Second {
		return false
	}
	ctx, cancel := stall.WithTimeout(ctx, idleCheckTimeout)
	defer cancel()
	if idle.Conn.Ping(ctx) == nil {
		return false
	}
	_ = idle.Conn.Close(ctx)
	return true
}

// boundTransactions has the server end a transaction whose client has stopped sending or reading. A replica
// that freezes, or whose machine vanishes, would otherwise keep its row locks for hours.
func boundTransactions(ctx context.Context, conn *pgx.Conn) error {
	return configure(ctx, conn, map[string]int64{
		"idle_in_transaction_session_timeout": maxIdleTransaction.Milliseconds(),
		"tcp_user_timeout":                    maxIdleTransaction.Milliseconds(),
	})
}

// configure sets those of the session's parameters that the server's version has.
func configure(ctx context.Context, conn *pgx.Conn, parameters map[string]int64) error {
	_, err := conn.Exec(ctx, `SELECT set_config(key, value, false) FROM json_each_text($1)
		WHERE current_setting(key, true) IS NOT NULL`, parameters)
	return err
}

// pingPostgres fails for a server that answers but takes no writes, so that the daemon does not read as ready.
func pingPostgres(ctx context.Context, pool *sql.DB) error {
	conn, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(driverConn any) error {
		server := driverConn.(*stdlib.Conn).Conn()
		var writable bool
		if err := server.QueryRow(ctx, isWritable).Scan(&writable); err != nil {
			return err
		}
		if !writable {
			return errors.Join(errReadOnly, server.Close(ctx))
		}
		return nil
	})
}

func writePostgres(ctx context.Context, pool *sql.DB, fn func(Tx) error) error {
	ctx, cancel := stall.WithTimeout(ctx, timeout)
	defer cancel()
	tx, err := pool.BeginTx(ctx, nil)
	if err != nil {
		return unavailable(err)
	}
	defer tx.Rollback() //nolint:errcheck // fails harmlessly after a commit
	if err := fn(Tx{ctx, tx}); err != nil {
		return err
	}
	if err := leader.Check(ctx); err != nil {
		return err
	}
	return classify(tx.Commit())
}
