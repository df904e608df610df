import { expect, test } from 'vitest';
import { exactJson, inexact } from './exactJson';

test.each([
  '{"30":{"power":1.0},"a":[1.10,-0,1e3,1E+400,12345678901234567890,7],"10":null}',
  '{"text":"1.10 \\"30\\": 1.0\\\\","1":"2"}',
  '{"\u2060":"\u20601.0","\u206030":["\u2060\u2060"]}',
  '1.0',
])('%s is written as it was read, also after a copy', (text) => {
  const value = structuredClone(exactJson.parse(text));
  expect(exactJson.compact(value)).toBe(text);
  expect(exactJson.compact(exactJson.parse(exactJson.pretty(value)))).toBe(text);
});

test('ordinary values stay ordinary, and bad JSON is refused', () => {
  expect(exactJson.parse('{"n": 1.5, "s": "10"}')).toEqual({ n: 1.5, s: '10' });
  expect(inexact(exactJson.parse('{"1": 1.0}'))).toEqual({ 1: 1 });
  expect(() => exactJson.parse('[01]')).toThrow(SyntaxError);
});
