import { expect, test } from 'vitest';
import type { Loop, Run } from '../../api/loops';
import { chainOf, edgeKey, pathOf } from './chain';

const policy = (id: string, retry: number, links = {}) => ({ id, actor: 'A', recipe: id, retry, timeout: 1, links });

const loop: Loop = {
  controlLoopName: 'l',
  source: 'l.yaml',
  timeout: 0,
  trigger_policy: 'put',
  abatement: true,
  abated_policy: 'undo',
  policies: [
    policy('undo', 0),
    policy('mend', 0, { success: 'put' }),
    policy('put', 1, { failure_retries: 'mend', failure_timeout: 'mend' }),
  ],
};

const run = (result: string | undefined, ...attempts: string[]) =>
  ({
    result,
    history: attempts.map((a) => ({ actor: 'A', operation: a.split(' ')[0], outcome: a.split(' ')[1] })),
  }) as Run;

test('a chain with a circle and an abatement', () => {
  const { stops, edges } = chainOf(loop);
  expect(stops.map((s) => `${s.key} ${s.ends.join()}`)).toEqual([
    'onset ',
    'policy:put failure',
    'policy:mend failure',
    'holding ',
    'policy:undo success,failure',
  ]);
  expect(edges).toContainEqual({
    from: 'policy:put',
    to: 'policy:mend',
    results: ['failure_retries', 'failure_timeout'],
  });
  expect(edges).toContainEqual({ from: 'holding', to: 'policy:undo', results: ['abated'] });
});

test('an open loop is its event alone', () => {
  expect(chainOf({ ...loop, trigger_policy: 'final_openloop', policies: null }).stops).toEqual([
    { key: 'onset', ends: ['open loop'] },
  ]);
});

test('a path takes only edges of the chain', () => {
  const path = pathOf(
    loop,
    run('final_success', 'put Failure', 'put Failure_Retries', 'mend Success', 'put Success', 'undo Success'),
  );
  expect(path).toMatchObject({ last: 'policy:undo', end: 'success' });
  expect(path?.attempts.get('policy:put')).toBe(3);
  expect(path?.edges).toEqual(new Set(chainOf(loop).edges.map((e) => edgeKey(e.from, e.to))));
});

test('a run that is not over has no end', () => {
  expect(pathOf(loop, run(undefined, 'put Success'))).toMatchObject({ last: 'holding', end: undefined });
  expect(pathOf(loop, run(undefined, 'put'))).toMatchObject({ last: 'policy:put', end: undefined });
});

test('a run of an older definition has no path', () => {
  expect(pathOf(loop, run('final_success', 'mend Success'))).toBeUndefined();
});
