-- +goose Up
-- owner is the participant's name:version, since participants may share a database. doc is JSON.
CREATE TABLE clamp_participant_definitions (
    owner TEXT NOT NULL,
    id    TEXT NOT NULL,
    doc   TEXT NOT NULL,
    PRIMARY KEY (owner, id)
);

CREATE TABLE clamp_participant_elements (
    owner    TEXT NOT NULL,
    instance TEXT NOT NULL,
    id       TEXT NOT NULL,
    doc      TEXT NOT NULL,
    PRIMARY KEY (owner, instance, id)
);

-- The orders that have been taken, so that one which Kafka delivers again is not. at is seconds since 1970.
CREATE TABLE clamp_participant_orders (
    owner TEXT NOT NULL,
    id    TEXT NOT NULL,
    at    BIGINT NOT NULL,
    PRIMARY KEY (owner, id)
);

CREATE TABLE clamp_participant_outbox (
    owner TEXT NOT NULL,
    seq   BIGINT NOT NULL,
    id    TEXT NOT NULL,
    value BYTEA NOT NULL,
    PRIMARY KEY (owner, seq, id)
);
