// The address is the page's state: a path names the page, and the query holds its filters and what is open.
// Ids stay out of the path, since they may hold any character.

import type { ComponentProps, MouseEvent } from 'react';
import { createStore, useStore } from './store';

export const base = '/console/';

export type Params = Record<string, string | number | null | undefined>;

const address = createStore(new URL(location.href));
addEventListener('popstate', () => address.set(new URL(location.href)));

export function navigate(href: string, { replace = false } = {}) {
  history[replace ? 'replaceState' : 'pushState'](null, '', href);
  address.set(new URL(location.href));
}

/** Adds parameters to a path. Null and undefined remove one. */
export function withQuery(path: string, params: Params, start?: URLSearchParams): string {
  const query = new URLSearchParams(start);
  for (const [name, value] of Object.entries(params)) {
    if (value === null || value === undefined) query.delete(name);
    else query.set(name, String(value));
  }
  return query.size > 0 ? `${path}?${query.toString()}` : path;
}

export const pageLink = (page: string, params: Params = {}) => withQuery(base + page, params);

export const usePageName = () => useStore(address).pathname.slice(base.length).replace(/\/$/, '');

export function useQueryString() {
  const { pathname, searchParams } = useStore(address);
  const link = (changes: Params) => withQuery(pathname, changes, searchParams);
  return {
    get: (name: string) => searchParams.get(name),
    /** This address with some parameters changed. */
    link,
    set: (changes: Params, options?: { replace: boolean }) => navigate(link(changes), options),
  };
}

export function follow(event: MouseEvent, href: string) {
  if (event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  navigate(href);
}

export function Link({ href, ...rest }: ComponentProps<'a'> & { href: string }) {
  return <a {...rest} href={href} onClick={(event) => follow(event, href)} />;
}
