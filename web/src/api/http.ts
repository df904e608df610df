import { authorization, challenged } from '../auth/session';
import { parseJson } from '../json';
import { ApiError, detailOf } from './errors';

/** A template tag that escapes each value as one segment of a path. */
export function path(parts: TemplateStringsArray, ...ids: (string | number)[]): string {
  return parts.reduce((built, part, i) => {
    const id = String(ids[i - 1]);
    // A browser resolves these, even when escaped, and the request would reach another resource.
    if (/^\.{0,2}$/.test(id)) throw new Error(`A browser cannot put the id "${id}" in a path. Use the API directly.`);
    return built + encodeURIComponent(id) + part;
  });
}

const readTimeout = 30_000;

async function send(method: string, url: string, body?: unknown): Promise<string> {
  const headers = new Headers({ Accept: 'application/json' });
  const credentials = await authorization();
  if (credentials) headers.set('Authorization', credentials);
  if (body !== undefined && !(body instanceof Blob)) headers.set('Content-Type', 'application/json');

  let response: Response, text: string;
  try {
    response = await fetch(url, {
      method,
      headers,
      body: body === undefined || body instanceof Blob ? body : JSON.stringify(body),
      // The browser then neither prompts for a password nor remembers one that another site's page could ride on.
      credentials: 'omit',
      cache: 'no-store',
      signal: method === 'GET' ? AbortSignal.timeout(readTimeout) : null,
    });
    text = await response.text();
  } catch (error) {
    const late = error instanceof DOMException && error.name === 'TimeoutError';
    throw new ApiError(0, late ? `No answer came within ${readTimeout / 1000} s.` : 'The gateway cannot be reached.');
  }
  if (response.ok) return text;
  // A 401 without a challenge is an authorization provider's verdict on one policy or job.
  const challenge = response.headers.get('WWW-Authenticate');
  if (response.status === 401 && challenge) await challenged(challenge, credentials);
  throw new ApiError(response.status, detailOf(text) || response.statusText);
}

/** The calls of one API behind the gateway. */
export function api(prefix: string) {
  const json = async <T>(method: string, url: string, body?: unknown) => {
    const text = await send(method, prefix + url, body);
    return (text ? parseJson(text) : null) as T;
  };
  return {
    get: <T>(url: string) => json<T>('GET', url),
    post: <T>(url: string, body?: unknown) => json<T>('POST', url, body),
    text: (url: string) => send('GET', prefix + url),
    /** A change whose answer is of no interest. */
    write: async (method: 'PUT' | 'POST' | 'DELETE', url: string, body?: unknown) => {
      await send(method, prefix + url, body);
    },
  };
}

/** Fails if the thing can be read. A PUT would replace it without a word. */
export async function requireAbsent(read: Promise<unknown>, field: string) {
  try {
    await read;
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return;
    throw error;
  }
  throw new Error(`/${field}: is already in use`);
}
