import { expect, test } from 'vitest';
import type { Daemon } from '../../api/gateway';
import { survey } from './rates';

const daemon = (started: string, n: number): Daemon => ({
  name: 'd',
  url: '',
  state: 'ready',
  waiting_for: {},
  started,
  counters: { http_requests: n, rmr_sent: 2 * n, admission_accepted: n },
  drops: [{ part: 'p', reason: 'r', count: n }],
});

test('rates come from two readings of one process', () => {
  const first = survey([daemon('noon', 100)], 1000);
  expect(first.daemons[0]).toMatchObject({ traffic: [], dropped: 100, dropRate: 0 });
  const second = survey([daemon('noon', 110)], 3000, first);
  expect(second.daemons[0]).toMatchObject({ rates: { rmr_sent: 10 }, traffic: [15], dropRate: 5 });
  expect(survey([daemon('one', 500)], 5000, second).daemons[0]?.traffic).toEqual([]);
});
