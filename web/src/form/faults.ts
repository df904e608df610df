import { createContext } from 'react';

/** What is wrong with one value, and the way to it from the root of its document. */
export interface Fault {
  path: string[];
  message: string;
}

/** The faults of the form's request as a whole, for the fields outside its document. */
export const Faults = createContext<Fault[]>([]);

export const splitPointer = (pointer: string) =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));

/**
 * Finds the faults in a daemon's message. They are written "/json/pointer: reason; /next: reason", and
 * may be quoted inside another daemon's message.
 */
export function parseFaults(message: string): Fault[] {
  return message.split('; ').flatMap((part) => {
    // The last pointer counts: an outer one only says where the document was in the request.
    const pointer = [...part.matchAll(/(?<=^|[\s"])(\/[^:"/]*(?:\/[^:"/]*)*): /g)].at(-1);
    const path = pointer?.[1] && pointer[1] !== '/' ? splitPointer(pointer[1]) : [];
    const reason = (pointer ? part.slice(pointer.index + pointer[0].length) : part).replace(/"\s*[,}].*$/s, '');
    const missing = /missing propert(?:y|ies) (.*)/.exec(reason)?.[1];
    if (missing) {
      return [...missing.matchAll(/'([^']*)'/g)].map(([, name = '']) => ({
        path: [...path, name],
        message: 'is required',
      }));
    }
    return path.length > 0 ? [{ path, message: reason }] : [];
  });
}
