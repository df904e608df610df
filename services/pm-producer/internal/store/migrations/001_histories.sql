-- +goose Up
-- The jobs whose stored reports have been sent. Both columns are SHA-256 in hex: of the job's id, and of
-- its type and definition.
CREATE TABLE pm_producer_histories (
    job        TEXT PRIMARY KEY,
    definition TEXT NOT NULL
);
