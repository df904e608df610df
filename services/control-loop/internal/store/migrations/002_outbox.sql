-- +goose Up
-- The table of package outbox. topic is 'notifications' or 'responses'; the settings say what Kafka calls them.
CREATE TABLE loop_messages (
    owner TEXT NOT NULL,
    seq   BIGINT NOT NULL,
    id    TEXT NOT NULL,
    value BYTEA NOT NULL,
    topic TEXT NOT NULL,
    key   BYTEA NOT NULL,
    PRIMARY KEY (owner, seq, id)
);

-- A replica of the earlier release may still be running. This waits for its transaction.
UPDATE loop_state SET revision = revision;

INSERT INTO loop_messages (owner, seq, id, value, topic, key)
SELECT '', id, CAST(id AS TEXT), body, CASE WHEN response THEN 'responses' ELSE 'notifications' END, key FROM loop_outbox;

DROP TABLE loop_outbox;
ALTER TABLE loop_state DROP COLUMN last_message;
