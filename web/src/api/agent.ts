import type { JsonObject } from '../json';
import { type Params, withQuery } from '../router';
import { api, path } from './http';

export interface Ric {
  ric_id: string;
  managed_element_ids: string[];
  policytype_ids: string[];
  state: string;
  dialect?: string;
  problem?: string;
}

interface Place {
  ric_id: string;
  policytype_id: string;
  service_id: string;
}

export interface Policy extends Place {
  policy_id: string;
  policy_data: unknown;
  transient: boolean;
  status_notification_uri?: string;
}

export interface PolicySummary extends Place {
  policy_id: string;
  transient: boolean;
  last_modified: string;
}

export interface PolicyCount extends Place {
  policies: number;
}

export interface Service {
  service_id: string;
  keep_alive_interval_seconds: number;
  callback_url: string;
  time_since_last_activity_seconds: number;
}

const { get, write } = api('/api/policy-agent/a1-policy/v2');

export const agent = {
  rics: async () => (await get<{ rics: Ric[] }>('/rics')).rics,
  services: async () => (await get<{ service_list: Service[] }>('/services')).service_list,
  counts: async () => (await get<{ counts: PolicyCount[] }>('/policy-counts')).counts,
  page: (params: Params) => get<{ total: number; policies: PolicySummary[] }>(withQuery('/policy-page', params)),
  policy: (id: string) => get<Policy>(path`/policies/${id}`),
  put: (policy: Policy) => write('PUT', '/policies', policy),
  remove: (id: string) => write('DELETE', path`/policies/${id}`),
  /** The one type of an A1 1.1.3 RIC has the id "", and no schema. */
  schema: async (typeId: string) =>
    typeId === '' ? {} : (await get<{ policy_schema: JsonObject }>(path`/policy-types/${typeId}`)).policy_schema,
};
