package sqldb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// postgresConns leaves room for several daemons within PostgreSQL's default of 100 connections.
const postgresConns = 12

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
	pool := stdlib.OpenDB(*config, stdlib.OptionAfterConnect(boundIdleTransactions))
	pool.SetMaxOpenConns(postgresConns)
	pool.SetMaxIdleConns(postgresConns)
	pool.SetConnMaxIdleTime(maxIdleTime)
	return &DB{schema: schema, pool: pool, reader: pool, lockSession: &lockSession{config: config}}, nil
}

// boundIdleTransactions has the server end a transaction that its client would have given up by then.
// A replica that freezes, or whose machine vanishes, would otherwise keep its row locks for hours.
func boundIdleTransactions(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, fmt.Sprint("SET idle_in_transaction_session_timeout = ", timeout.Milliseconds()))
	return err
}
