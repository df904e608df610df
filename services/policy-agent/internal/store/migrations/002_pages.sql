-- +goose Up
-- A page of one RIC's, type's or service's policies is read in the order of their ids.
DROP INDEX agent_policies_by_type;
DROP INDEX agent_policies_by_service;
CREATE INDEX agent_policies_page_by_ric ON agent_policies (ric, id);
CREATE INDEX agent_policies_page_by_type ON agent_policies (type, id);
CREATE INDEX agent_policies_page_by_service ON agent_policies (service, id);
