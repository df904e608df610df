// From a TOSCA template's properties to a form's schema and document, and back.

import type { Properties, Property, Template } from '../../api/clamp';
import { exactJson, inexact, isMarked } from '../../form/exactJson';
import { isObject, type JsonObject } from '../../json';

const jsonTypes: Record<string, string> = {
  string: 'string',
  integer: 'integer',
  float: 'number',
  boolean: 'boolean',
  list: 'array',
  map: 'object',
};

const typeOf = (value: unknown) => (Array.isArray(value) ? 'array' : typeof value);

const isText = (value: unknown) => typeof value === 'string' && !isMarked(value);

const bounds = {
  greater_or_equal: 'minimum',
  less_or_equal: 'maximum',
  greater_than: 'exclusiveMinimum',
  less_than: 'exclusiveMaximum',
};

function limitsOf({ constraints }: Property): JsonObject {
  const given: JsonObject = Object.fromEntries((inexact(constraints ?? []) as JsonObject[]).flatMap(Object.entries));
  const numeric = Object.entries(bounds).filter(([tosca]) => typeof given[tosca] === 'number');
  return {
    ...Object.fromEntries(numeric.map(([tosca, keyword]) => [keyword, given[tosca]])),
    ...(Array.isArray(given.valid_values) && { enum: given.valid_values }),
  };
}

/**
 * The runtime accepts values that differ from their declarations, such as an identifier written as a string or
 * a get_input. The value's own type then wins, so that what was commissioned can always be saved again.
 */
function schemaOf(property: Property, value: unknown, template: Template): JsonObject {
  const note = property.default === undefined ? undefined : `Default: ${exactJson.compact(property.default)}`;
  const description = [property.description, note].filter(Boolean).join('. ');
  const declared = jsonTypes[property.type ?? ''];
  // Without a type it is edited as JSON, which keeps the spelling of a number such as 1.10.
  if (value === null || isMarked(value)) return { description };
  const fits = value === undefined || typeOf(value) === declared || (declared === 'integer' && Number.isInteger(value));
  if (declared && fits) {
    const entry = typeof property.entry_schema === 'string' ? property.entry_schema : property.entry_schema?.type;
    const ofTexts =
      entry === 'string' &&
      Object.entries(value ?? {})
        .flat()
        .every(isText);
    const entries = ofTexts && { [declared === 'array' ? 'items' : 'additionalProperties']: { type: 'string' } };
    return { type: declared, description, ...entries, ...limitsOf(property) };
  }
  const members = template.data_types?.[property.type ?? '']?.properties;
  if (members && isObject(value)) return { ...objectOf(members, value, template), description };
  return value === undefined ? { description } : { type: typeOf(value), description };
}

function objectOf(members: Record<string, Property>, values: JsonObject, template: Template): JsonObject {
  const schemas = Object.entries(members).map(([name, p]) => [name, schemaOf(p, values[name], template)] as const);
  return { type: 'object', properties: Object.fromEntries(schemas) };
}

/** One object for each node, with the values of those of its properties that are listed. */
export function formOf(template: Template, listed: Properties) {
  const nodes = Object.entries(listed).map(([name, { properties = {} }]) => {
    const all = template.topology_template.node_templates[name]?.properties ?? {};
    const values = Object.fromEntries(Object.entries(all).filter(([key]) => key in properties));
    return { name, values, schema: objectOf(properties, values, template) };
  });
  return {
    schema: { type: 'object', properties: Object.fromEntries(nodes.map((n) => [n.name, n.schema])) },
    values: Object.fromEntries(nodes.map((n) => [n.name, n.values])),
  };
}

/** The template with the listed properties as they were edited. Everything else stays, and so does the order. */
export function withEdits(template: Template, listed: Properties, edited: unknown): Template {
  const nodes = Object.entries(template.topology_template.node_templates).map(([name, node]) => {
    const values = isObject(edited) ? edited[name] : undefined;
    if (!isObject(values)) return [name, node] as const;
    const wasCleared = (key: string) => key in (listed[name]?.properties ?? {}) && !(key in values);
    const kept = Object.entries(node.properties ?? {}).filter(([key]) => !wasCleared(key));
    return [name, { ...node, properties: { ...Object.fromEntries(kept), ...values } }] as const;
  });
  return {
    ...template,
    topology_template: { ...template.topology_template, node_templates: Object.fromEntries(nodes) },
  };
}
