import { api, path } from './http';

export interface Position {
  latitude: number;
  longitude: number;
}

export interface Cell extends Position {
  id: string;
  connectedUserEquipments: string[];
  currentState: { value: 'INACTIVE' | 'ACTIVE' | 'GOING_TO_SLEEP' | 'SLEEPING' };
}

export interface Ue extends Position {
  id: string;
  cellId: string;
  cellsInRange: string[];
}

export interface Topology {
  cells: Cell[];
  userEquipments: Ue[];
}

const { get, write } = api('/api/a1-pe-sim/v1/ran');

// rApps see a cell's VES events at once, and its PM files only when they are complete.
export const ran = {
  topology: () => get<Topology>(''),
  start: (cell: string) => write('POST', path`/cells/${cell}/start?reportingMethod=VES`),
  fail: (cell: string) => write('POST', path`/cells/${cell}/startFailure?reportingMethod=VES`),
  stop: (cell: string) => write('POST', path`/cells/${cell}/stop`),
};
