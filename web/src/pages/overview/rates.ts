import type { Daemon } from '../../api/gateway';
import { sum } from '../../format';

/** A daemon with what has changed since the last reading. */
export interface Reading extends Daemon {
  /** Per second, by counter. Empty until there have been two readings. */
  rates: Record<string, number>;
  /** Requests and messages per second, the newest last. */
  traffic: number[];
  dropped: number;
  dropRate: number;
}

export interface Survey {
  /** In milliseconds. */
  at: number;
  daemons: Reading[];
}

export const trafficLength = 30;

// The other counters count the same messages again, by what became of them.
const isTraffic = (counter: string) =>
  /^(http_requests|rmr_(sent|received)|kafka_.*|delivered|pm_reports)$/.test(counter);

export function survey(daemons: Daemon[], at: number, previous?: Survey): Survey {
  const seconds = (at - (previous?.at ?? at)) / 1000;
  const read = (now: Daemon): Reading => {
    const dropped = sum(now.drops.map((drop) => drop.count));
    const old = previous?.daemons.find((d) => d.name === now.name);
    // A restart sets the totals back, and a daemon that is down has none.
    if (!old?.started || old.started !== now.started || seconds <= 0) {
      return { ...now, rates: {}, traffic: [], dropped, dropRate: 0 };
    }
    const perSecond = (total: number, before = 0) => Math.max(0, total - before) / seconds;
    const rates = Object.entries(now.counters).map(([name, n]) => [name, perSecond(n, old.counters[name])] as const);
    const traffic = sum(rates.filter(([name]) => isTraffic(name)).map(([, rate]) => rate));
    return {
      ...now,
      rates: Object.fromEntries(rates),
      traffic: [...old.traffic, traffic].slice(-trafficLength),
      dropped,
      dropRate: perSecond(dropped, old.dropped),
    };
  };
  return { at, daemons: daemons.map(read) };
}

export const stateTones = { ready: 'good', waiting: 'warn', down: 'bad' } as const;

export function trouble({ state, waiting_for, error }: Daemon): string {
  const waits = Object.entries(waiting_for).map(([what, why]) => `${what}: ${why}`);
  return state === 'waiting' && waits.length > 0 ? `waits for ${waits.join('; ')}` : (error ?? '');
}
