import { type Params, withQuery } from '../router';
import { api, path } from './http';

export interface LoopPolicy {
  id: string;
  name?: string;
  actor: string;
  recipe: string;
  retry: number;
  timeout: number;
  /** From a result to the next policy. The other results are final. */
  links?: Record<string, string>;
}

export interface Loop {
  controlLoopName: string;
  trigger_policy: string;
  timeout: number;
  abatement?: boolean;
  abated_policy?: string;
  policies?: LoopPolicy[] | null;
  source: string;
}

export interface Attempt {
  actor: string;
  operation: string;
  start: number;
  end?: number;
  outcome?: string;
  message?: string;
}

export interface Run {
  id: number;
  closedLoopControlName: string;
  requestId: string;
  target?: string;
  phase: string;
  result?: string;
  message?: string;
  started: string;
  ended?: string;
  history: Attempt[];
  event: unknown;
}

export interface Source {
  source: string;
  refused: boolean;
  problems: { line?: number; warning?: boolean; message: string }[];
}

const { get } = api('/api/control-loop/control-loop/v1');

export const loops = {
  all: () => get<Loop[]>('/policies'),
  sources: () => get<Source[]>('/sources'),
  runs: (params: Params) => get<Run[]>(withQuery('/runs', params)),
  run: (id: string) => get<Run>(path`/runs/${id}`),
};
