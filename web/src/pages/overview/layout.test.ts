import { expect, test } from 'vitest';
import type { DiagramEntry } from '../../api/gateway';
import { layout } from './layout';

const entries: DiagramEntry[] = [
  { name: 'collector', kafka: true, cell: [1, 0], arrows: [{ to: 'rapp', label: 'jobs', meter: 'collector.sent' }] },
  { name: 'rapp', kafka: false, cell: [2, 1], hide_if_absent: true },
  { name: 'a1-mediator', kafka: false, cell: [3, 5] },
  { name: 'admission-xapp', kafka: true, cell: [4, 2], hide_if_absent: true },
];

const drawn = (running: string[]) => {
  const { places, wires, zones, height } = layout(entries, running);
  return { places, wires, names: places.map((p) => p.name), ends: wires.map((w) => w.ends.join('>')), zones, height };
};

test('layout draws absent daemons unless they are hidden', () => {
  expect(drawn([]).names).toEqual(['collector', 'a1-mediator']);
  expect(drawn([]).ends).toEqual(['collector']);
});

test('layout gives an arrow its label and meter', () => {
  const arrow = drawn(['rapp']).wires.find((w) => w.ends.length === 2);
  expect(arrow).toMatchObject({ ends: ['collector', 'rapp'], label: { text: 'jobs' }, meter: ['collector', /^sent/] });
});

test('layout gives every running daemon a cell of its own', () => {
  const { places, ends, zones } = drawn(['infra', 'own-xapp', 'admission-xapp', 'stranger']);
  expect(new Set(places.map((p) => `${p.x} ${p.y}`)).size).toBe(5);
  expect(ends).toEqual(['collector', 'a1-mediator>admission-xapp', 'a1-mediator>own-xapp']);
  expect(zones.at(-1)?.name).toBe('Others');
});

test('layout has room for any number of xApps and other daemons', () => {
  const running = Array.from({ length: 12 }, (_, i) => [`${i}-xapp`, `${i}-daemon`]).flat();
  const { places, names, height } = drawn(running);
  expect(names).toEqual(expect.arrayContaining(running));
  expect(new Set(places.map((p) => `${p.x} ${p.y}`)).size).toBe(places.length);
  expect(Math.max(...places.map((p) => p.y))).toBeLessThan(height);
});
