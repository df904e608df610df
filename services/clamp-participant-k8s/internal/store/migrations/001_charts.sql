-- +goose Up
-- id is name:version, and doc is JSON.
CREATE TABLE clamp_k8s_charts (
    id          TEXT PRIMARY KEY,
    doc         TEXT NOT NULL,
    archive     BYTEA NOT NULL,
    values_file BYTEA
);

CREATE TABLE clamp_k8s_repositories (
    name TEXT PRIMARY KEY,
    doc  TEXT NOT NULL
);
