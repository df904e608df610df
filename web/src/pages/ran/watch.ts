import type { Topology } from '../../api/ran';
import { words } from '../../format';
import type { Tone } from '../../ui/Badge';

export const cellTones = { INACTIVE: 'idle', ACTIVE: 'good', GOING_TO_SLEEP: 'warn', SLEEPING: 'bad' } as const;

export interface RanEvent {
  at: number;
  tone: Tone;
  text: string;
  /** Set for a handover. */
  ue?: string;
}

export interface Watch extends Topology {
  at: number;
  /** The newest first. */
  events: RanEvent[];
}

const mostEvents = 30;

/** Adds to the log what differs from the last reading. */
export function watch(now: Topology, at: number, before?: Watch): Watch {
  const states = new Map(before?.cells.map((cell) => [cell.id, cell.currentState.value]));
  const serving = new Map(before?.userEquipments.map((ue) => [ue.id, ue.cellId]));
  const handovers = now.userEquipments.flatMap(({ id, cellId }): RanEvent[] => {
    const from = serving.get(id) ?? cellId;
    return from === cellId
      ? []
      : [{ at, tone: 'info', ue: id, text: `${id} was handed over from ${from} to ${cellId}` }];
  });
  const changes = now.cells.flatMap(({ id, currentState: { value } }): RanEvent[] =>
    (states.get(id) ?? value) === value ? [] : [{ at, tone: cellTones[value], text: `${id} is ${words(value)}` }],
  );
  return { ...now, at, events: [...handovers, ...changes, ...(before?.events ?? [])].slice(0, mostEvents) };
}
