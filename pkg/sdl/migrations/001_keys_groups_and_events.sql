-- +goose Up
-- A name is "{namespace},key" as in Redis. It has a value that has not expired, or members, not both.
-- Times are milliseconds since 1970.
CREATE TABLE sdl_values (
    name    BLOB PRIMARY KEY,
    value   BLOB NOT NULL,
    expires INTEGER -- NULL but for locks
);

CREATE INDEX sdl_values_by_expiry ON sdl_values (expires) WHERE expires IS NOT NULL;

CREATE TABLE sdl_members (
    name   BLOB NOT NULL,
    member BLOB NOT NULL,
    PRIMARY KEY (name, member)
) WITHOUT ROWID;

-- Recent events, which each process with a subscription reads. The ids leave no holes, so a reader
-- can tell that it came too late for some.
CREATE TABLE sdl_events (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    published INTEGER NOT NULL,
    channel   BLOB NOT NULL,
    message   BLOB NOT NULL
);

CREATE INDEX sdl_events_by_age ON sdl_events (published);
