-- +goose Up
-- The last good text of each file in POLICY_DIR.
CREATE TABLE loop_files (
    name BYTEA PRIMARY KEY,
    body BYTEA NOT NULL
);

-- Until then, a guard that was in force at the attempt counts it, even if that guard is missing for a while.
ALTER TABLE loop_attempts ADD COLUMN keep_until BIGINT NOT NULL DEFAULT 0;

CREATE INDEX loop_runs_by_pause ON loop_runs (due) WHERE phase = 'pausing';
