-- +goose Up
-- Jobs that a producer has neither accepted nor refused for good.
CREATE TABLE ics_starts (
    job      TEXT NOT NULL REFERENCES ics_jobs ON DELETE CASCADE,
    producer TEXT NOT NULL REFERENCES ics_producers ON DELETE CASCADE,
    PRIMARY KEY (job, producer)
);

CREATE INDEX ics_starts_by_producer ON ics_starts (producer);

-- The times until which a producer, and a job's status URI, have asked not to be called again.
ALTER TABLE ics_producers ADD COLUMN retry_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE ics_jobs ADD COLUMN report_retry_at BIGINT NOT NULL DEFAULT 0;

-- When supervision removed the producer, or 0. The row stays for a while, so that its jobs can be stopped.
ALTER TABLE ics_producers ADD COLUMN removed_at BIGINT NOT NULL DEFAULT 0;
