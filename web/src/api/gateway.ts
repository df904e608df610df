import { api, path } from './http';

export interface Daemon {
  name: string;
  url: string;
  state: 'ready' | 'waiting' | 'down';
  waiting_for: Record<string, string>;
  error?: string;
  version?: string;
  started?: string;
  memory_bytes?: number;
  counters: Record<string, number>;
  drops: { part: string; reason: string; count: number }[];
}

export interface Hop {
  at: string;
  what: string;
  state: 'done' | 'waiting' | 'failed' | 'unknown';
  time?: string;
  detail: string;
}

export interface Journey {
  in_force: boolean;
  hops: Hop[];
}

export interface Arrow {
  to: string;
  label?: string;
  shift?: number;
  /** "DAEMON.PREFIX": the counters that grow when messages pass here. */
  meter?: string;
}

/** What the manifest says of one daemon's box. */
export interface DiagramEntry {
  name: string;
  kafka: boolean;
  cell?: [row: number, column: number];
  hide_if_absent?: boolean;
  arrows?: Arrow[];
}

const { get } = api('/gateway/v1');

export const gateway = {
  daemons: () => get<Daemon[]>('/daemons'),
  diagram: () => api('/console').get<DiagramEntry[]>('/diagram.json'),
  journey: (policyId: string) => get<Journey>(path`/policies/${policyId}/journey`),
};
