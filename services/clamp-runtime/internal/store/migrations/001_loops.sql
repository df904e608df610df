-- +goose Up
-- doc is JSON. Every transaction that writes starts by locking the row 'lock'.
CREATE TABLE clamp_values (
    name TEXT PRIMARY KEY,
    doc  TEXT NOT NULL
);
INSERT INTO clamp_values (name, doc) VALUES ('lock', 'null');

CREATE TABLE clamp_nodes (
    name    TEXT NOT NULL,
    version TEXT NOT NULL,
    doc     TEXT NOT NULL,
    PRIMARY KEY (name, version)
);

CREATE TABLE clamp_loops (
    name    TEXT NOT NULL,
    version TEXT NOT NULL,
    doc     TEXT NOT NULL,
    PRIMARY KEY (name, version)
);

CREATE TABLE clamp_participants (
    name    TEXT NOT NULL,
    version TEXT NOT NULL,
    doc     TEXT NOT NULL,
    PRIMARY KEY (name, version)
);

-- kind is 'participant' or 'element', and seq counts within it. name and version are the
-- participant's, and at is microseconds since 1970.
CREATE TABLE clamp_statistics (
    kind    TEXT NOT NULL,
    seq     BIGINT NOT NULL,
    name    TEXT NOT NULL,
    version TEXT NOT NULL,
    element TEXT NOT NULL,
    at      BIGINT NOT NULL,
    doc     TEXT NOT NULL,
    PRIMARY KEY (kind, seq)
);
CREATE INDEX clamp_statistics_series ON clamp_statistics (kind, name, element, at);

CREATE TABLE clamp_outbox (
    owner TEXT NOT NULL,
    seq   BIGINT NOT NULL,
    id    TEXT NOT NULL,
    value BYTEA NOT NULL,
    PRIMARY KEY (owner, seq, id)
);
