import { expect, test } from 'vitest';
import { changesOf, formOf } from './options';

test('an option keeps its widget, and nothing that brings markup or styles', () => {
  const uiSchemaOptions = {
    'ui:widget': 'textarea',
    'ui:style': {},
    'ui:options': { rows: 3, enableMarkdownInHelp: true },
  };
  expect(formOf({ config_options: [{ name: 'o', uiSchemaOptions }, 7] })?.uiSchema).toEqual({
    o: { 'ui:widget': 'textarea', 'ui:rows': 3 },
  });
  expect(formOf(null)).toBeUndefined();
});

test('only what was edited is sent', () => {
  expect(changesOf({ a: 1, b: [1], c: 'text' }, { a: 2, b: [1] })).toEqual({ a: 2, c: '' });
  expect(() => changesOf({ a: 1 }, {})).toThrow('/a: needs a value');
});
