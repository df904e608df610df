import { expect, test } from 'vitest';
import { tidy } from '../../form/schema';
import { check } from '../../form/validator';
import { formOf, withEdits } from './properties';

const values = { id: 'a:1', phase: { get_input: 'p' }, n: 2, headers: { retries: 3 }, none: null, other: 'kept' };
const template = {
  topology_template: { node_templates: { e: { name: 'e', version: '1', type: 't', properties: values } } },
};
const listed = {
  e: {
    properties: {
      id: { type: 'onap.datatypes.ToscaConceptIdentifier' },
      phase: { type: 'integer' },
      n: { type: 'integer', constraints: [{ greater_or_equal: 1 }] },
      headers: { type: 'map', entry_schema: { type: 'string' } },
      none: { type: 'string' },
      unset: { type: 'list' },
    },
  },
};

test('what was commissioned is saved again as it was, even if it differs from its declarations', () => {
  const form = formOf(template, listed);
  expect(check(form.schema, form.values)).toEqual([]);
  expect(withEdits(template, listed, tidy(form.schema, form.values, form.values))).toEqual(template);
});

test('an edit replaces only the listed properties, within their constraints', () => {
  expect(withEdits(template, listed, { e: { n: 5 } }).topology_template.node_templates.e?.properties).toEqual({
    n: 5,
    other: 'kept',
  });
  expect(check(formOf(template, listed).schema, { e: { n: 0 } })).toMatchObject([{ path: ['e', 'n'] }]);
});
