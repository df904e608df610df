// The geometry of the diagram. Each daemon's cell and arrows come from the manifest, deploy/helm/daemons.yaml.

import type { Arrow, DiagramEntry } from '../../api/gateway';

export const box = { width: 176, height: 46 };
const columnPitch = 198;
const rowTops = [34, 186, 264, 392, 470];
const extraTop = 572;

export const width = 2 * 18 + 5 * columnPitch + box.width;
export const bus = { y: 112, height: 26 };

export interface Place {
  name: string;
  x: number;
  y: number;
}

export interface Zone extends Place {
  width: number;
  height: number;
}

export interface Wire {
  path: string;
  label?: { text: string; x: number; y: number };
  /** The daemons at its ends. It is drawn faint unless all are in the stack. */
  ends: string[];
  /** A daemon's counters that grow when messages pass here, and seldom otherwise. */
  meter?: [daemon: string, counters: RegExp];
}

const left = (column: number) => 18 + column * columnPitch;
const top = (row: number) => rowTops[row] ?? extraTop + (row - rowTops.length) * (box.height + 14);

/** xApps without a cell of their own, the user's among them, take the free cells here. */
const xappCells = { row: 4, columns: [2, 3, 4, 5] };
const isXapp = (name: string) => name.endsWith('xapp');

/** The height at which arrows run sideways to reach a box at y. Above the first Near-RT row they clear the zone's title. */
const gutterAbove = (y: number) => y - (y === top(3) ? 48 : 16);

/** The component that runs the brokers of a local stack. It is drawn as the bus. */
export const brokers = 'infra';

function zone(name: string, columns: [number, number], rows: [number, number]): Zone {
  const [x, y] = [left(columns[0]) - 8, top(rows[0]) - 26];
  return { name, x, y, width: left(columns[1]) + box.width + 8 - x, height: top(rows[1]) + box.height + 10 - y };
}

function place(entries: DiagramEntry[], running: string[]) {
  const places: Place[] = [];
  const put = (name: string, row: number, column: number) => places.push({ name, x: left(column), y: top(row) });
  const unplaced = () => running.filter((name) => name !== brokers && !places.some((p) => p.name === name));

  for (const { name, cell, hide_if_absent } of entries) {
    if (cell && (!hide_if_absent || running.includes(name))) put(name, ...cell);
  }
  const xapps = unplaced().filter(isXapp).sort();
  for (const column of xappCells.columns) {
    const taken = places.some((p) => p.x === left(column) && p.y === top(xappCells.row));
    const xapp = taken ? undefined : xapps.shift();
    if (xapp) put(xapp, xappCells.row, column);
  }
  const others = unplaced();
  others.forEach((name, i) => put(name, rowTops.length + Math.floor(i / 6), i % 6));
  return { places, extraRows: Math.ceil(others.length / 6) };
}

/** The path from one box to another, and the point for its label. */
function route(from: Place, to: Place, shift: number) {
  const { width, height } = box;
  const head = to.x + width / 2 + shift;
  const middle = from.y + height / 2;
  const side = from.x < to.x ? from.x + width : from.x;

  if (from.y === to.y) {
    const end = from.x < to.x ? to.x : to.x + width;
    return { path: `M${side} ${middle}H${end}`, x: (side + end) / 2, y: middle };
  }
  if (from.y < to.y) {
    const tail = from.x + width / 2;
    const gutter = gutterAbove(to.y);
    return { path: `M${tail} ${from.y + height}V${gutter}H${head}V${to.y}`, x: tail - columnPitch / 2, y: gutter };
  }
  const bottom = to.y + height;
  if (from.x === to.x) return { path: `M${head} ${from.y}V${bottom}`, x: head, y: (from.y + bottom) / 2 };
  // It leaves off centre, where an arrow to the box straight above would be.
  const tail = from.x + width / 2 + (from.x < to.x ? 30 : -30);
  const gutter = gutterAbove(from.y);
  return { path: `M${tail} ${from.y}V${gutter}H${head}V${bottom}`, x: (tail + head) / 2, y: gutter };
}

function arrowWire(from: Place, to: Place, { label, shift = 0, meter }: Arrow): Wire {
  const { path, x, y } = route(from, to, shift);
  const [daemon, prefix] = meter?.split('.') ?? [];
  return {
    path,
    ends: [from.name, to.name],
    label: label ? { text: label, x, y } : undefined,
    meter: daemon ? [daemon, new RegExp(`^${prefix ?? ''}`)] : undefined,
  };
}

function busWire({ name, x, y }: Place): Wire {
  const centre = x + box.width / 2;
  const path = y < bus.y ? `M${centre} ${y + box.height}V${bus.y}` : `M${centre} ${y}V${bus.y + bus.height}`;
  return { path, ends: [name], meter: [name, /^(kafka_|ves_events|router_|delivered|pm_)/] };
}

function wire(entries: DiagramEntry[], places: Place[]): Wire[] {
  const wires: Wire[] = [];
  const find = (name: string) => places.find((p) => p.name === name);
  for (const { name, kafka, arrows = [] } of entries) {
    const from = find(name);
    if (!from) continue;
    // Only the rows next to the bus can reach it without crossing a box.
    if (kafka && from.y <= top(1)) wires.push(busWire(from));
    for (const arrow of arrows) {
      const to = find(arrow.to);
      if (to) wires.push(arrowWire(from, to, arrow));
    }
  }
  const mediator = find('a1-mediator');
  if (!mediator) return wires;
  const xapps = places.filter((p) => p.y === top(xappCells.row) && isXapp(p.name));
  const toXapp = (to: Place, i: number) =>
    arrowWire(mediator, to, { to: to.name, label: i === 0 ? 'RMR' : undefined, meter: 'a1-mediator.rmr_' });
  return [...wires, ...xapps.map(toXapp)];
}

/** Lays out the manifest's daemons, whether they run or not, and any others that do. */
export function layout(entries: DiagramEntry[], running: string[]) {
  const { places, extraRows } = place(entries, running);
  const zones = [
    zone('CLAMP', [0, 4], [0, 0]),
    zone('Non-RT RIC', [0, 5], [1, 2]),
    zone('Simulators', [0, 1], [3, 4]),
    zone('Near-RT RIC', [2, 5], [3, 4]),
  ];
  if (extraRows > 0) zones.push(zone('Others', [0, 5], [rowTops.length, rowTops.length + extraRows - 1]));
  return { places, zones, wires: wire(entries, places), height: Math.max(...zones.map((z) => z.y + z.height)) + 8 };
}
