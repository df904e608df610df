import { expect, test } from 'vitest';
import { parseFaults } from './faults';
import { forDisplay, tidy } from './schema';
import { check } from './validator';

test.each([
  ['/job_result_uri: want an absolute URI', [[['job_result_uri'], 'want an absolute URI']]],
  [
    'RIC ric1 said: /a/0: too low; /b~1c d: too high',
    [
      [['a', '0'], 'too low'],
      [['b/c d'], 'too high'],
    ],
  ],
  [
    'RIC ric1 answered 400: {"detail":"/n: got string, want integer","status":400}',
    [[['n'], 'got string, want integer']],
  ],
  [
    "/w: missing properties 'x', 'y'",
    [
      [['w', 'x'], 'is required'],
      [['w', 'y'], 'is required'],
    ],
  ],
  ["it breaks the schema: missing property 'x'", [[['x'], 'is required']]],
  ['Get http://ric:1/a1-p: connection refused', []],
])('the faults in %s', (message, want) => {
  expect(parseFaults(message).map((f) => [f.path, f.message])).toEqual(want);
});

const schema = {
  type: 'object',
  required: ['filter'],
  additionalProperties: false,
  properties: {
    filter: { type: 'object', properties: { names: { type: 'array' } } },
    buffer: { type: 'object', required: ['size'], properties: { size: { type: 'integer', minimum: 1 } } },
  },
};

test('a document is checked, and each fault is named once', () => {
  const paths = (value: unknown) =>
    check(schema, value)
      .map((f) => f.path.join('.'))
      .sort();
  expect(paths({ filter: {} })).toEqual([]);
  expect(paths({ buffer: { size: 0 }, 'a b': 1 })).toEqual(['a b', 'buffer.size', 'filter']);
  expect(paths({ filter: {}, buffer: {} })).toEqual(['buffer.size']);
});

test('a schema that only the daemon understands refuses nothing', () => {
  expect(check({ properties: { a: { pattern: '(?i)x' } } }, { a: 'X' })).toEqual([]);
  expect(check({ $ref: 'other.json' }, {})).toEqual([]);
});

test('empty objects are kept only if they are required, or were there', () => {
  expect(tidy(schema, { buffer: { size: undefined }, other: null }, undefined)).toStrictEqual({
    filter: {},
    other: null,
  });
  expect(tidy(schema, { filter: { names: [] } }, undefined)).toStrictEqual({ filter: {} });
  const stored = { filter: { names: [] }, buffer: {} };
  expect(tidy(schema, stored, stored)).toStrictEqual(stored);
});

test('only real alternatives are offered as a choice', () => {
  const oneOf = [{ type: 'string' }, { type: 'integer' }];
  expect(forDisplay({ anyOf: [{ required: ['a'] }], properties: { a: { oneOf } } })).toEqual({
    title: '',
    properties: { a: { oneOf } },
  });
});
