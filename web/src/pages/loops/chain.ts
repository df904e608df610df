// A loop as a graph, and a run as a path through it.

import type { Loop, LoopPolicy, Run } from '../../api/loops';

const failures = ['failure', 'failure_retries', 'failure_timeout', 'failure_exception', 'failure_guard'];

export type End = 'success' | 'failure' | 'open loop';

export interface Stop {
  key: string;
  policy?: LoopPolicy;
  /** The ways in which a run can end here. */
  ends: End[];
}

export interface Edge {
  from: string;
  to: string;
  results: string[];
}

export const onset = 'onset';
export const holding = 'holding';
const keyOf = (policyId: string) => `policy:${policyId}`;
export const edgeKey = (from: string, to: string) => JSON.stringify([from, to]);

const find = (loop: Loop, id?: string) => loop.policies?.find((p) => p.id === id);

/** The policies that follow from one, each before those that it leads to unless they form a circle. */
function reachable(loop: Loop, first?: string): LoopPolicy[] {
  const seen = new Set<LoopPolicy>();
  const order: LoopPolicy[] = [];
  const visit = (policy?: LoopPolicy) => {
    if (!policy || seen.has(policy)) return;
    seen.add(policy);
    for (const id of Object.values(policy.links ?? {})) visit(find(loop, id));
    order.unshift(policy);
  };
  visit(find(loop, first));
  return order;
}

/** The stops are in the order in which to draw them. */
export function chainOf(loop: Loop): { stops: Stop[]; edges: Edge[] } {
  const main = reachable(loop, loop.trigger_policy);
  const afterwards = loop.abatement ? reachable(loop, loop.abated_policy) : [];
  const edges: Edge[] = [];
  const connect = (from: string, to: string, ...results: string[]) => {
    const edge = edges.find((e) => e.from === from && e.to === to);
    if (edge) edge.results.push(...results);
    else edges.push({ from, to, results });
  };
  const stopAt = (policy: LoopPolicy): Stop => {
    const key = keyOf(policy.id);
    const next = (result: string) => find(loop, policy.links?.[result]);
    for (const result of ['success', ...failures]) {
      const target = next(result);
      if (target) connect(key, keyOf(target.id), result);
    }
    const holds = loop.abatement === true && main.includes(policy);
    if (!next('success') && holds) connect(key, holding, 'success');
    const ends: End[] = !next('success') && (!holds || afterwards.includes(policy)) ? ['success'] : [];
    return { key, policy, ends: failures.every(next) ? ends : [...ends, 'failure'] };
  };

  const stops: Stop[] = [{ key: onset, ends: main[0] ? [] : ['open loop'] }, ...main.map(stopAt)];
  if (main[0]) connect(onset, keyOf(main[0].id));
  if (loop.abatement && main[0]) {
    stops.push({ key: holding, ends: afterwards[0] ? [] : ['success'] });
    if (afterwards[0]) connect(holding, keyOf(afterwards[0].id), 'abated');
  }
  const rest = (loop.policies ?? []).filter((p) => !main.includes(p) && !afterwards.includes(p));
  stops.push(...[...afterwards.filter((p) => !main.includes(p)), ...rest].map(stopAt));
  return { stops, edges };
}

export interface Path {
  /** The stops that the run reached, with the number of its attempts at each. */
  attempts: Map<string, number>;
  edges: Set<string>;
  /** Where the run is, or where it ended. */
  last: string;
  end?: End;
}

export function endOf({ result }: Run): End | undefined {
  if (!result) return undefined;
  return /openloop/i.test(result) ? 'open loop' : /success/i.test(result) ? 'success' : 'failure';
}

/**
 * Follows a run's history through the chain. It returns undefined if they do not fit: a run keeps the
 * definition that it started with, and the loop may have been edited since.
 */
export function pathOf(loop: Loop, run: Run): Path | undefined {
  const path: Path = { attempts: new Map([[onset, 0]]), edges: new Set(), last: onset, end: endOf(run) };
  const enter = (key: string) => {
    path.edges.add(edgeKey(path.last, key));
    path.attempts.set(key, path.attempts.get(key) ?? 0);
    path.last = key;
  };
  let policy = find(loop, loop.trigger_policy);
  let retrying = false;
  for (const { actor, operation, outcome } of run.history) {
    if (policy?.actor !== actor || policy.recipe !== operation) return undefined;
    if (!retrying) enter(keyOf(policy.id));
    path.attempts.set(path.last, (path.attempts.get(path.last) ?? 0) + 1);
    const result = outcome?.toLowerCase() ?? '';
    // The last failure of a policy with retries is recorded as failure_retries.
    retrying = result === 'failure' && policy.retry > 0;
    if (retrying) continue;
    policy = find(loop, policy.links?.[result]);
    if (!policy && result === 'success' && loop.abatement && !path.attempts.has(holding)) {
      enter(holding);
      policy = find(loop, loop.abated_policy);
    }
  }
  return path;
}
