import { isObject, type JsonObject } from '../json';

export const propertiesOf = (schema: unknown): JsonObject =>
  isObject(schema) && isObject(schema.properties) ? schema.properties : {};

const member = (value: unknown, name: string) =>
  isObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;

/**
 * Undoes what a form does to objects. An optional one whose fields were all left empty is dropped, unless it
 * was there before, and a required one is there even if it is empty.
 */
export function tidy(schema: unknown, value: unknown, before: unknown): unknown {
  if (!isObject(schema)) return value;
  if (Array.isArray(value)) {
    return value.map((item, i) => tidy(schema.items, item, Array.isArray(before) ? before[i] : undefined));
  }
  if (!isObject(value)) return value;
  const required: unknown[] = Array.isArray(schema.required) ? schema.required : [];
  const members = new Map(Object.entries(value));
  for (const [name, inner] of Object.entries(propertiesOf(schema))) {
    const needed = required.includes(name);
    const blank = needed && member(inner, 'type') === 'object' ? {} : undefined;
    const tidied = tidy(inner, members.get(name) === undefined ? blank : members.get(name), member(before, name));
    const empty = (isObject(tidied) || Array.isArray(tidied)) && Object.keys(tidied).length === 0;
    members.set(name, empty && !needed && member(before, name) === undefined ? undefined : tidied);
  }
  return Object.fromEntries([...members].filter(([, v]) => v !== undefined));
}

const onlyRequires = (branches: unknown) =>
  Array.isArray(branches) && branches.every((b) => isObject(b) && Object.keys(b).join() === 'required');

/** Leaves out the alternatives that only say which members are required. A form would offer them as a choice. */
export function forDisplay(schema: JsonObject): JsonObject {
  const strip = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(strip);
    if (!isObject(value)) return value;
    const kept = Object.entries(value).filter(([key, v]) => !(['anyOf', 'oneOf'].includes(key) && onlyRequires(v)));
    return Object.fromEntries(kept.map(([key, v]) => [key, strip(v)]));
  };
  return { ...(strip(schema) as JsonObject), title: '' };
}

/** Whether the schema says enough of an object to make fields from. */
export const hasFields = (schema: JsonObject) =>
  Object.keys(propertiesOf(schema)).length > 0 ||
  (isObject(schema.additionalProperties) && 'type' in schema.additionalProperties) ||
  ['$ref', 'allOf', 'anyOf', 'oneOf'].some((keyword) => keyword in schema);
