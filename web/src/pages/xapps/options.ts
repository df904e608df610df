import { isObject, type JsonObject, pretty } from '../../json';

// What an xApp may say about a widget. The form library has other settings, which would let it bring markup and styles.
const widgetSettings =
  /^ui:(widget|title|description|help|placeholder|enumNames|readonly|disabled|rows|inline|inputType)$/;

function widgetOf(declared: unknown): JsonObject {
  if (!isObject(declared)) return {};
  const options = isObject(declared['ui:options']) ? declared['ui:options'] : {};
  const settings = [
    ...Object.entries(declared),
    ...Object.entries(options).map(([key, value]) => [`ui:${key}`, value] as const),
  ];
  return Object.fromEntries(
    settings.flatMap(([key, value]): [string, unknown][] => {
      if (!key.startsWith('ui:')) return [[key, widgetOf(value)]]; // a member's or an item's own
      return widgetSettings.test(key) ? [[key, value]] : [];
    }),
  );
}

/** The form for the config_options of dRAX's xapp_metadata.json, or undefined if there are none. */
export function formOf(metadata: unknown): { schema: JsonObject; uiSchema: JsonObject } | undefined {
  const declared: unknown[] =
    isObject(metadata) && Array.isArray(metadata.config_options) ? metadata.config_options : [];
  const options = declared.filter(isObject).filter((option) => typeof option.name === 'string');
  if (options.length === 0) return undefined;
  const byName = (value: (option: JsonObject) => unknown) =>
    Object.fromEntries(options.map((o) => [String(o.name), value(o)]));
  const properties = byName(({ description, jsonSchemaOptions }) => ({
    ...(typeof description === 'string' && { description }),
    ...(isObject(jsonSchemaOptions) && jsonSchemaOptions),
  }));
  return { schema: { type: 'object', properties }, uiSchema: byName((option) => widgetOf(option.uiSchemaOptions)) };
}

/**
 * The options that were edited. Sending the others too would pin them at today's values, over the xApp's
 * file. An emptied text is sent as one, and any other emptied field is a fault.
 */
export function changesOf(before: JsonObject, after: JsonObject): JsonObject {
  const edited = Object.keys({ ...before, ...after }).filter((name) => pretty(before[name]) !== pretty(after[name]));
  const lost = edited.find((name) => after[name] === undefined && typeof before[name] !== 'string');
  if (lost !== undefined) throw new Error(`/${lost}: needs a value`);
  return Object.fromEntries(edited.map((name) => [name, after[name] === undefined ? '' : after[name]]));
}
