// The usual validator of @rjsf compiles schemas into functions, which the content security policy forbids.
// This one interprets them.

import { type OutputUnit, type Schema, Validator } from '@cfworker/json-schema';
import type { ValidatorType } from '@rjsf/utils';
import { isObject, type JsonObject, plain } from '../json';
import { type Fault, splitPointer } from './faults';

function interpret(schema: unknown, value: unknown): OutputUnit[] {
  const copy = plain(schema) as Schema; // the validator writes into it
  const draft = /draft-0?([467])/.exec(copy.$schema ?? '')?.[1];
  return new Validator(copy, draft === '4' ? '4' : draft ? '7' : '2020-12', false).validate(plain(value)).errors;
}

// These only say that something inside has failed. Formats are advice to the daemons, and so are not held to.
const silent = new Set(
  'properties patternProperties additionalProperties items prefixItems allOf if $ref format'.split(' '),
);

/** The value's faults. A schema that cannot be interpreted here finds none, and leaves the verdict to the daemon. */
export function check(schema: JsonObject, value: unknown): Fault[] {
  let errors: OutputUnit[];
  try {
    errors = interpret(schema, value);
  } catch {
    return [];
  }
  const pathOf = (e: OutputUnit) => splitPointer(decodeURI(e.instanceLocation));
  // A declared member that fails is reported once more, as if it were not allowed at all.
  const repeated = (e: OutputUnit) =>
    e.keyword === 'false' &&
    errors.some(
      (other) => other.keyword !== 'false' && `${other.instanceLocation}/`.startsWith(`${e.instanceLocation}/`),
    );
  return errors
    .filter((e) => !silent.has(e.keyword) && !/\/(anyOf|oneOf)\/\d/.test(e.keywordLocation) && !repeated(e))
    .map((e) => {
      const missing = e.keyword === 'required' ? /"(.*)"/.exec(e.error)?.[1] : undefined;
      if (missing !== undefined) return { path: [...pathOf(e), missing], message: 'is required' };
      return { path: pathOf(e), message: e.keyword === 'false' ? 'is not allowed' : e.error };
    });
}

/** The form asks this only which alternative of a schema fits. The editor does the checking, on submit. */
export const validator: ValidatorType = {
  isValid(schema, value, root) {
    try {
      const { definitions, $defs, $schema } = root;
      return interpret(isObject(schema) ? { definitions, $defs, $schema, ...schema } : schema, value).length === 0;
    } catch {
      return false;
    }
  },
  rawValidation: () => ({}),
  validateFormData: () => ({ errors: [], errorSchema: {} }),
};
