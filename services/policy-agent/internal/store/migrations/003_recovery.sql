-- +goose Up
-- Services that have yet to hear that a RIC is available. A later event replaces the earlier one.
CREATE TABLE agent_callbacks (
    service TEXT NOT NULL REFERENCES agent_services ON DELETE CASCADE,
    ric     TEXT NOT NULL,
    created BIGINT NOT NULL,
    PRIMARY KEY (service, ric)
);

-- The URL, without credentials, at which each RIC last took all its policies.
CREATE TABLE agent_ric_addresses (
    ric TEXT PRIMARY KEY,
    url TEXT NOT NULL
);

-- Until when each replica has been able to take keep-alives.
CREATE TABLE agent_replicas (
    id        TEXT PRIMARY KEY,
    heartbeat BIGINT NOT NULL,
    stalled   BOOLEAN NOT NULL
);
