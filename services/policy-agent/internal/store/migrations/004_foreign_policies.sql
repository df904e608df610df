-- +goose Up
-- Every URL, without credentials, at which a RIC has been supervised.
CREATE TABLE agent_known_addresses (
    url TEXT PRIMARY KEY
);

-- The policies that were there before that, and that no client has put since.
CREATE TABLE agent_foreign_policies (
    url  TEXT NOT NULL,
    type TEXT NOT NULL,
    id   TEXT NOT NULL,
    PRIMARY KEY (url, type, id)
);

INSERT INTO agent_known_addresses SELECT DISTINCT url FROM agent_ric_addresses;

-- An earlier release has supervised these RICs, at URLs that it did not store.
INSERT INTO agent_ric_addresses SELECT name, '' FROM agent_rics WHERE name NOT IN (SELECT ric FROM agent_ric_addresses);
