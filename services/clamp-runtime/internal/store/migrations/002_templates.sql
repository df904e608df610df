-- +goose Up
-- doc is JSON. is_copy marks a template that was copied for one instance.
CREATE TABLE clamp_templates (
    id      TEXT PRIMARY KEY,
    is_copy BOOLEAN NOT NULL,
    doc     TEXT NOT NULL
);

CREATE TABLE clamp_instances (
    name    TEXT NOT NULL,
    version TEXT NOT NULL,
    doc     TEXT NOT NULL,
    PRIMARY KEY (name, version)
);

-- upgrade.go moves these rows to the tables above. Under their new names, a replica of the earlier release
-- that is still running can no longer add to them.
ALTER TABLE clamp_nodes RENAME TO clamp_v1_nodes;
ALTER TABLE clamp_loops RENAME TO clamp_v1_loops;
