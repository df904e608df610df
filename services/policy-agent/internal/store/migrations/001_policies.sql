-- +goose Up
-- Times are nanoseconds since 1970, and 0 for none. JSON is kept as the text that was written.
CREATE TABLE agent_policies (
    id           TEXT PRIMARY KEY,
    ric          TEXT NOT NULL,
    type         TEXT NOT NULL,
    service      TEXT NOT NULL,
    modified     BIGINT NOT NULL,
    transient    BOOLEAN NOT NULL,
    in_doubt     BOOLEAN NOT NULL,
    type_missing BIGINT NOT NULL,
    notify_url   TEXT NOT NULL,
    body         TEXT NOT NULL
);

-- Every combination of the three filters is the start of one of these.
CREATE INDEX agent_policies_by_ric ON agent_policies (ric, type, service);
CREATE INDEX agent_policies_by_type ON agent_policies (type, service);
CREATE INDEX agent_policies_by_service ON agent_policies (service, ric);

CREATE TABLE agent_services (
    name         TEXT PRIMARY KEY,
    callback_url TEXT NOT NULL,
    keep_alive   BIGINT NOT NULL, -- seconds
    camel_case   BOOLEAN NOT NULL,
    last_active  BIGINT NOT NULL
);

CREATE TABLE agent_rics (
    name    TEXT PRIMARY KEY,
    state   TEXT NOT NULL,
    dialect TEXT NOT NULL,
    problem TEXT NOT NULL
);

CREATE TABLE agent_types (
    ric    TEXT NOT NULL,
    type   TEXT NOT NULL,
    schema TEXT NOT NULL,
    PRIMARY KEY (ric, type)
);

CREATE INDEX agent_types_by_type ON agent_types (type);
