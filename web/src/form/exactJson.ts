// JSON whose spelling and order matter. JavaScript reads 1.10 as 1.1, and moves keys such as "30" and "10" to the
// front of their object, in rising order. Here such a number is held as a string, and such a key is changed, both
// with an invisible mark in front. The value is then plain data, which a form may copy freely.

import { createContext } from 'react';
import { parseJson, pretty } from '../json';

/** How a value is read from text, and shown as text. */
export interface JsonFormat {
  parse: (text: string) => unknown;
  pretty: (value: unknown) => string;
}

/** The format of the JSON fields within. */
export const Format = createContext<JsonFormat>({ parse: parseJson, pretty });

const mark = '\u2060';

/** Matches a string, with the colon that makes it a key, or a number. */
const tokens = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|-?\d[\d.eE+-]*/g;

function addMark(token: string, quoted?: string, colon = ''): string {
  if (quoted === undefined) return String(Number(token)) === token ? token : `"${mark}${token}"`;
  const text = JSON.parse(quoted) as string;
  // Text that starts with the mark by itself gets a second one.
  const needed = text.startsWith(mark) || (colon !== '' && /^\d+$/.test(text));
  return needed ? JSON.stringify(mark + text) + colon : token;
}

function removeMark(token: string, quoted?: string, colon = ''): string {
  if (!quoted?.startsWith(`"${mark}`)) return token;
  const rest = quoted.slice(2, -1);
  return colon !== '' || rest.startsWith(mark) ? `"${rest}"${colon}` : rest;
}

export const exactJson = {
  parse(text: string): unknown {
    JSON.parse(text); // so that an error points into the text as it was written
    return JSON.parse(text.replace(tokens, addMark));
  },
  pretty: (value: unknown) => pretty(value).replace(tokens, removeMark),
  compact: (value: unknown) => JSON.stringify(value).replace(tokens, removeMark),
};

/** Whether a value or a key has the mark, and so must be shown through {@link exactJson}. */
export const isMarked = (value: unknown) => typeof value === 'string' && value.startsWith(mark);

/** The value as JavaScript reads it. */
export const inexact = (value: unknown): unknown => JSON.parse(exactJson.compact(value));
