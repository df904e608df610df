-- +goose Up
-- A name is "{namespace},key" as in Redis, and stands in at most one of the two tables.
CREATE TABLE sdl_values (
    name  BLOB PRIMARY KEY,
    value BLOB NOT NULL
);

CREATE TABLE sdl_members (
    name   BLOB NOT NULL,
    member BLOB NOT NULL,
    PRIMARY KEY (name, member)
) WITHOUT ROWID;
