import { exactJson } from '../form/exactJson';
import type { JsonObject } from '../json';
import { withQuery } from '../router';
import { api } from './http';

export interface Id {
  name: string;
  version: string;
}

export const idText = ({ name, version }: Id) => `${name}:${version}`;

export function parseId(text: string): Id {
  const colon = text.lastIndexOf(':');
  return colon < 0 ? { name: text, version: '' } : { name: text.slice(0, colon), version: text.slice(colon + 1) };
}

export interface Node extends Id {
  type: string;
  description?: string;
  properties?: JsonObject;
}

export interface Template {
  data_types?: Record<string, { properties?: Record<string, Property> }>;
  topology_template: { node_templates: Record<string, Node> };
}

export interface Property {
  type?: string;
  description?: string;
  default?: unknown;
  entry_schema?: { type?: string } | string;
  constraints?: JsonObject[];
}

/** By node, and then by property. */
export type Properties = Record<string, { properties?: Record<string, Property> }>;

export type Order = 'UNINITIALISED' | 'PASSIVE' | 'RUNNING';

export interface Element {
  id: string;
  definition: Id;
  participantId?: Id;
  state: string;
  errorDetails?: string;
}

export interface Instance extends Id {
  definition: Id;
  description?: string;
  state: string;
  orderedState: Order;
  errorDetails?: string;
  elements?: Record<string, Element>;
}

export interface Participant extends Id {
  participantType: Id;
  participantState: string;
  healthStatus: string;
}

const { get, post, text, write } = api('/api/clamp-runtime/onap/controlloop/v2');
const of = (url: string, { name, version }: Id) => withQuery(url, { name, version });

// A participant sends a template's values as they were written, and makes its requests in their order.
const getExact = async <T>(url: string) => exactJson.parse(await text(url)) as T;
const bodyOf = (template: Template | Blob) =>
  template instanceof Blob ? template : new Blob([exactJson.compact(template)], { type: 'application/json' });

export const clamp = {
  definitions: () => get<Node[]>('/commission'),
  template: (id: Id) => getExact<Template>(of('/commission/toscaservicetemplate', id)),
  properties: ({ name, version }: Id, common: boolean) =>
    getExact<Properties>(
      withQuery('/commission/getCommonOrInstanceProperties', { name, version, common: String(common) }),
    ),
  /** A file goes as it is, since the runtime knows its encodings and reports its lines. */
  commission: (template: Template | Blob) =>
    post<{ affectedControlLoopDefinitions: Id[]; warnings?: string[] }>('/commission', bodyOf(template)),
  decommission: (id: Id) => write('DELETE', of('/commission', id)),
  instances: async (id?: Id) =>
    (await get<{ controlLoopList: Instance[] | null }>(withQuery('/instantiation', { ...id }))).controlLoopList ?? [],
  instantiate: (definition: Id, template: Template) =>
    post<{ affectedInstanceProperties: Id[] }>(of('/instanceProperties', definition), bodyOf(template)),
  order: ({ name, version }: Id, orderedState: Order) =>
    write('PUT', '/instantiation/command', { orderedState, controlLoopIdentifierList: [{ name, version }] }),
  remove: (id: Id) => write('DELETE', of('/instantiation', id)),
  participants: () => get<Participant[]>('/participants'),
};
