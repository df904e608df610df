-- +goose Up
-- Times are nanoseconds since 1970. Text too long for an index is indexed by its SHA-256.

-- The one row that every turn locks, with the counters that the turns share.
CREATE TABLE loop_state (
    identity     TEXT NOT NULL,
    last_run     BIGINT NOT NULL,
    last_message BIGINT NOT NULL,
    revision     BIGINT NOT NULL -- of loop_documents
);
INSERT INTO loop_state VALUES ('', 0, 0, 0);

-- The run is the JSON in body. The other columns are for finding it, and NULL where they do not apply.
CREATE TABLE loop_runs (
    id          BIGINT PRIMARY KEY,
    loop_name   TEXT NOT NULL,
    request     TEXT NOT NULL,
    entity      TEXT NOT NULL,
    phase       TEXT NOT NULL,
    changed     BIGINT NOT NULL,
    due         BIGINT,
    ended       BIGINT,
    fingerprint TEXT,
    locked      TEXT,
    call_id     TEXT,
    caller      TEXT,
    lane        TEXT,
    body        TEXT NOT NULL
);
CREATE INDEX loop_runs_by_request ON loop_runs (request);
CREATE INDEX loop_runs_by_loop ON loop_runs (loop_name, id);
CREATE INDEX loop_runs_by_entity ON loop_runs (entity, id);
CREATE INDEX loop_runs_by_end ON loop_runs (ended, id);
CREATE INDEX loop_runs_by_due ON loop_runs (due) WHERE due IS NOT NULL;
CREATE INDEX loop_runs_by_caller ON loop_runs (caller, lane, id, call_id) WHERE caller IS NOT NULL;
CREATE UNIQUE INDEX loop_runs_by_fingerprint ON loop_runs (fingerprint) WHERE fingerprint IS NOT NULL;
CREATE UNIQUE INDEX loop_runs_by_lock ON loop_runs (locked) WHERE locked IS NOT NULL;
CREATE UNIQUE INDEX loop_runs_by_call ON loop_runs (call_id) WHERE call_id IS NOT NULL;

-- What the guards count. operation stands for the actor, the recipe and the target.
CREATE TABLE loop_attempts (
    operation TEXT NOT NULL,
    started   BIGINT NOT NULL
);
CREATE INDEX loop_attempts_by_operation ON loop_attempts (operation, started);
CREATE INDEX loop_attempts_by_start ON loop_attempts (started);

CREATE TABLE loop_outbox (
    id       BIGINT PRIMARY KEY,
    response BOOLEAN NOT NULL,
    key      BYTEA NOT NULL,
    body     BYTEA NOT NULL
);

-- The last event that was taken from each partition, and the latest time on any.
CREATE TABLE loop_positions (
    topic       TEXT NOT NULL,
    part        BIGINT NOT NULL,
    last_offset BIGINT NOT NULL,
    latest      BIGINT NOT NULL,
    PRIMARY KEY (topic, part)
);

-- The Policy API's policies and policy types.
CREATE TABLE loop_documents (
    kind         TEXT NOT NULL,
    name         TEXT NOT NULL,
    version      TEXT NOT NULL,
    type         TEXT NOT NULL,
    type_version TEXT NOT NULL,
    deployed     BOOLEAN NOT NULL,
    body         BYTEA NOT NULL,
    PRIMARY KEY (kind, name, version)
);
