// Where each daemon stands in the diagram, and who talks to whom. The grid has six columns.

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

// prettier-ignore
const grid = [
  ['clamp-runtime', 'clamp-participant-http', 'clamp-participant-policy', 'clamp-participant-k8s', 'clamp-participant-sim', ''],
  ['ves-collector', 'pm-collector', 'pm-producer', 'dmaap-mediator-producer', 'message-router', 'control-loop'],
  ['', 'rapp-catalogue', 'ics', '', '', 'policy-agent'],
  ['a1-pe-sim', 'a1-sim', '', 'xapp-manager', '', 'a1-mediator'],
  ['', 'e2-sim', '', '', '', ''],
];

/** The component that runs the brokers of a local stack. It is drawn as the bus. */
export const brokers = 'infra';

function zone(name: string, columns: [number, number], rows: [number, number]): Zone {
  const [x, y] = [left(columns[0]) - 8, top(rows[0]) - 26];
  return { name, x, y, width: left(columns[1]) + box.width + 8 - x, height: top(rows[1]) + box.height + 10 - y };
}

function place(names: string[]) {
  const places = grid
    .flatMap((row, r) => row.map((name, c) => ({ name, x: left(c), y: top(r) })))
    .filter((p) => p.name);
  let rest = names.filter((name) => name !== brokers && !places.some((p) => p.name === name));
  const seat = (pattern: RegExp, row: number, columns: number[]) => {
    const seated = rest
      .filter((name) => pattern.test(name))
      .sort()
      .slice(0, columns.length);
    rest = rest.filter((name) => !seated.includes(name));
    places.push(...seated.map((name, i) => ({ name, x: left(columns[i] ?? 0), y: top(row) })));
    return seated;
  };
  const xapps = seat(/xapp$/, 4, [2, 3, 4, 5]);
  seat(/^sleeping-cell-rapp$/, 2, [4]);
  seat(/^loop-responder$/, 4, [0]);
  seat(/^gateway$/, 0, [5]);
  places.push(...rest.map((name, i) => ({ name, x: left(i % 6), y: top(rowTops.length + Math.floor(i / 6)) })));
  return { places, xapps, extraRows: Math.ceil(rest.length / 6) };
}

function wire(places: Place[], xapps: string[]): Wire[] {
  const wires: Wire[] = [];
  const [w, h] = [box.width, box.height];
  const add = (from: string, to: string, route: (a: Place, b: Place) => string, more: Partial<Wire> = {}) => {
    const [a, b] = [from, to].map((name) => places.find((p) => p.name === name));
    if (a && b) wires.push({ path: route(a, b), ends: [from, to], ...more });
  };
  const down =
    (via: number, shift = 0) =>
    (a: Place, b: Place) =>
      `M${a.x + w / 2} ${a.y + h}V${via}H${b.x + w / 2 + shift}V${b.y}`;
  const up = (a: Place, b: Place) => `M${a.x + w / 2} ${a.y}V${b.y + h}`;
  const across = (a: Place, b: Place) =>
    a.x < b.x ? `M${a.x + w} ${a.y + h / 2}H${b.x}` : `M${a.x} ${a.y + h / 2}H${b.x + w}`;
  const label = (text: string, x: number, y: number) => ({ label: { text, x, y } });
  const [a1, rmr, gap] = [top(3) - 48, top(4) - 16, top(2) - 16];

  for (const { name, x, y } of places.filter((p) => p.y <= top(1) && p.name !== 'gateway')) {
    const path = y < bus.y ? `M${x + w / 2} ${y + h}V${bus.y}` : `M${x + w / 2} ${y}V${bus.y + bus.height}`;
    wires.push({ path, ends: [name], meter: [name, /^(kafka_|ves_events|router_|delivered|pm_)/] });
  }
  add('control-loop', 'policy-agent', down(gap));
  add('ics', 'pm-producer', up);
  add(
    'ics',
    'dmaap-mediator-producer',
    (a, b) => `M${a.x + w} ${a.y + h / 2}H${b.x + w / 2 - 30}V${b.y + h}`,
    label('jobs', left(3) + 16, top(2) + h / 2),
  );
  add(
    'dmaap-mediator-producer',
    'sleeping-cell-rapp',
    (a, b) => `M${a.x + w / 2 + 30} ${a.y + h}V${b.y + h / 2}H${b.x}`,
    {
      meter: ['dmaap-mediator-producer', /^delivered/],
    },
  );
  add('sleeping-cell-rapp', 'message-router', up, { meter: ['message-router', /^router_published/] });
  add('policy-agent', 'a1-pe-sim', down(a1, 66));
  add('policy-agent', 'a1-sim', down(a1));
  add('policy-agent', 'a1-mediator', down(a1), label('A1', left(4) + w / 2, a1));
  add('a1-pe-sim', 'ves-collector', (a, b) => `M${a.x + w / 2 + 30} ${a.y}V${b.y + h}`, {
    ...label('VES', left(0) + w / 2 + 30, top(2) + h / 2),
    meter: ['ves-collector', /^ves_events/],
  });
  add('xapp-manager', 'a1-mediator', across, label('routes', left(4) + w / 2, top(3) + h / 2));
  xapps.forEach((name, i) => {
    add('a1-mediator', name, down(rmr), {
      meter: ['a1-mediator', /^rmr_/],
      ...(i === 0 && label('RMR', left(5) - 10, rmr)),
    });
  });
  if (xapps[0] === 'admission-xapp') add('e2-sim', 'admission-xapp', across, { meter: ['e2-sim', /^rmr_/] });
  return wires;
}

/** Lays out the standard daemons, whether they run or not, and any others that do. */
export function layout(names: string[]) {
  const { places, xapps, extraRows } = place(names);
  const zones = [
    zone('CLAMP', [0, 4], [0, 0]),
    zone('Non-RT RIC', [0, 5], [1, 2]),
    zone('Simulators', [0, 1], [3, 4]),
    zone('Near-RT RIC', [2, 5], [3, 4]),
  ];
  if (extraRows > 0) zones.push(zone('Others', [0, 5], [rowTops.length, rowTops.length + extraRows - 1]));
  return { places, zones, wires: wire(places, xapps), height: Math.max(...zones.map((z) => z.y + z.height)) + 8 };
}
