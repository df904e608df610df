-- +goose Up
-- registered is nanoseconds since 1970.
CREATE TABLE catalogue_services (
    name         TEXT PRIMARY KEY,
    version      TEXT NOT NULL,
    display_name TEXT NOT NULL,
    description  TEXT NOT NULL,
    registered   BIGINT NOT NULL
);
