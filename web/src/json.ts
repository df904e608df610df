// JSON that survives an edit. A 64-bit id does not fit a JavaScript number, so it is kept as the text that was read.

export type JsonObject = Record<string, unknown>;

const raw = JSON as { rawJSON?: (text: string) => unknown; isRawJSON?: (value: unknown) => boolean };

export function parseJson(text: string): unknown {
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) => {
    const rounded = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    return rounded && context?.source && raw.rawJSON ? raw.rawJSON(context.source) : value;
  });
}

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !raw.isRawJSON?.(value);

/** Whether the value holds a number that only text can show exactly. */
export function hasBigNumber(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return raw.isRawJSON?.(value) === true || Object.values(value).some(hasBigNumber);
}

export const pretty = (value: unknown) => (value === undefined ? '' : JSON.stringify(value, null, 2));

/** A copy without undefined members, and with big numbers rounded. */
export const plain = (value: unknown): unknown => (value === undefined ? undefined : JSON.parse(JSON.stringify(value)));
