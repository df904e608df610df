import type { JsonObject } from '../json';
import { api, path } from './http';

export interface Instance {
  name: string;
  status: string;
  failure?: string;
  ip: string;
  port: number;
  httpEndpoint?: string;
  rxMessages?: string[] | null;
  txMessages?: string[] | null;
  policies?: number[] | null;
}

export interface XApp {
  name: string;
  version: string;
  instances: Instance[];
}

export interface Route {
  label: string;
  type: number;
  subId: number;
  /** Each ";" group gets a copy, and its "," members take turns. */
  to: string;
}

export interface RouteTable {
  routes: Route[] | null;
  /** From each RAN node to its E2 termination. */
  meids: Record<string, string> | null;
  processes: { address: string; table: string; since: string; detail?: string }[];
}

const { get, text, write } = api('/api/xapp-manager');

export const manager = {
  xapps: () => get<XApp[]>('/ric/v1/xapps'),
  routes: () => get<RouteTable>('/ric/v1/routes'),
  descriptors: () => get<{ metadata: { xappName: string }; config: JsonObject }[]>('/ric/v1/config'),
  readme: (name: string) => text(path`/xappconfiguration/readme/${name}`),
  /** The xApp's own words, in whatever form it likes. */
  metadata: (name: string) => get<unknown>(path`/xappconfiguration/metadata/${name}`),
  options: (name: string) => get<unknown>(path`/xappconfiguration/config/${name}`),
  setOptions: (name: string, options: JsonObject) => write('PUT', path`/xappconfiguration/config/${name}`, options),
  resetOptions: (name: string) => write('DELETE', path`/xappconfiguration/config/${name}`),
};
