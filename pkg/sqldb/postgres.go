package sqldb

import (
	"cmp"
	"errors"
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
	pool := stdlib.OpenDB(*config)
	pool.SetMaxOpenConns(postgresConns)
	pool.SetMaxIdleConns(postgresConns)
	pool.SetConnMaxIdleTime(5 * time.Minute)
	return &DB{schema: schema, pool: pool, reader: pool, lockSession: &lockSession{config: config}}, nil
}
