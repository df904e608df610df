-- +goose Up
-- Times are nanoseconds since 1970. JSON is kept as the text that was written.
CREATE TABLE ics_types (
    id          TEXT PRIMARY KEY,
    schema      TEXT NOT NULL,
    information TEXT NOT NULL
);

CREATE TABLE ics_jobs (
    id          TEXT PRIMARY KEY,
    type        TEXT NOT NULL REFERENCES ics_types ON DELETE CASCADE,
    owner       TEXT NOT NULL,
    definition  TEXT NOT NULL,
    result_uri  TEXT NOT NULL,
    status_uri  TEXT NOT NULL,
    updated     BIGINT NOT NULL,
    reported    BOOLEAN NOT NULL DEFAULT TRUE, -- the status URI last heard "enabled"
    reports_due BIGINT NOT NULL DEFAULT 0
);

CREATE INDEX ics_jobs_by_type ON ics_jobs (type, id);
CREATE INDEX ics_jobs_by_owner ON ics_jobs (owner, type);
CREATE INDEX ics_jobs_to_report ON ics_jobs (id) WHERE reports_due > 0;

-- The sum of a type's rows changes with each write to one of its jobs. There are several, so that
-- such writes seldom wait for each other's commits.
CREATE TABLE ics_revisions (
    type     TEXT NOT NULL REFERENCES ics_types ON DELETE CASCADE,
    shard    BIGINT NOT NULL,
    revision BIGINT NOT NULL,
    PRIMARY KEY (type, shard)
);

CREATE TABLE ics_producers (
    id              TEXT PRIMARY KEY,
    types           TEXT NOT NULL, -- a JSON array
    job_url         TEXT NOT NULL,
    supervision_url TEXT NOT NULL,
    epoch           BIGINT NOT NULL,
    briefed         BOOLEAN NOT NULL,
    failures        BIGINT NOT NULL
);

CREATE TABLE ics_acceptances (
    job      TEXT NOT NULL REFERENCES ics_jobs ON DELETE CASCADE,
    producer TEXT NOT NULL REFERENCES ics_producers ON DELETE CASCADE,
    epoch    BIGINT NOT NULL, -- of the registration that accepted
    PRIMARY KEY (job, producer)
);

-- Deleted jobs that a producer has yet to hear of.
CREATE TABLE ics_stops (
    producer TEXT NOT NULL REFERENCES ics_producers ON DELETE CASCADE,
    job      TEXT NOT NULL,
    PRIMARY KEY (producer, job)
);

CREATE TABLE ics_subscriptions (
    id    TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    url   TEXT NOT NULL
);

-- Changes to types that a subscription has yet to hear of.
CREATE TABLE ics_notices (
    subscription TEXT NOT NULL REFERENCES ics_subscriptions ON DELETE CASCADE,
    seq          BIGINT NOT NULL,
    type         TEXT NOT NULL,
    schema       TEXT NOT NULL,
    registered   BOOLEAN NOT NULL,
    PRIMARY KEY (subscription, seq)
);
