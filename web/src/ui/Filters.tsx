import { useEffect, useState } from 'react';
import { navigate, useQueryString } from '../router';
import { Empty } from './Notice';

const firstPage = { page: null, before: null };

/** A text filter that is kept in the address. */
export function Search({ label, param = 'search' }: { label: string; param?: string }) {
  const query = useQueryString();
  const [typed, setTyped] = useState<string | null>(null);
  const href = typed === null ? null : query.link({ ...firstPage, [param]: typed || null });
  useEffect(() => {
    if (href === null) return;
    const timer = setTimeout(() => {
      navigate(href, { replace: true });
      setTyped(null);
    }, 200);
    return () => clearTimeout(timer);
  }, [href]);

  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={typed ?? query.get(param) ?? ''}
      onChange={(event) => setTyped(event.target.value)}
    />
  );
}

/** Whether any of the texts holds what Search has. */
export function useMatch() {
  const search = useQueryString().get('search')?.toLowerCase() ?? '';
  return (...texts: (string | undefined)[]) => texts.some((text) => text?.toLowerCase().includes(search));
}

const mostChoices = 500;

/** A filter with a few values, kept in the address. The empty string is a value like any other. */
export function Choice({ label, param, values }: { label: string; param: string; values: string[] }) {
  const query = useQueryString();
  const current = query.get(param);
  const offered = [...new Set(values)].sort().slice(0, mostChoices);
  if (current !== null && !offered.includes(current)) offered.push(current);
  return (
    <select
      aria-label={label}
      className={current === null ? '' : 'set'}
      value={current === null ? -1 : offered.indexOf(current)}
      onChange={(event) => query.set({ ...firstPage, [param]: offered[Number(event.target.value)] })}
    >
      <option value={-1}>Any {label.replace(/^[A-Z](?=[a-z])/, (initial) => initial.toLowerCase())}</option>
      {offered.map((value, i) => (
        <option key={value} value={i}>
          {value || '(none)'}
        </option>
      ))}
    </select>
  );
}

/** What a list shows in place of its usual empty state while any of these filters is set. */
export function useNoMatch(...params: string[]) {
  const query = useQueryString();
  if (params.every((param) => query.get(param) === null)) return undefined;
  const clear = () => query.set({ ...firstPage, ...Object.fromEntries(params.map((param) => [param, null])) });
  return <Empty title="Nothing matches" action={<button onClick={clear}>Clear the filters</button>} />;
}
