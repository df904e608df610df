import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { statusOf } from '../api/errors';
import { Failure } from './Notice';

export function Loading() {
  return (
    <div className="loading" role="status" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

interface Props<T> {
  query: UseQueryResult<T>;
  /** As in "Could not read the policies". */
  what: string;
  children: (data: T) => ReactNode;
}

/** Shows a query's data, or that it is loading or has failed. Data that has gone stale stays, and is marked. */
export function Loaded<T>({ query, what, children }: Props<T>) {
  // A query without data forgets its error at each poll, which would make the message blink.
  const [lastError, setLastError] = useState<Error | null>(null);
  const error = query.error ?? (query.isPending && query.errorUpdateCount > 0 ? lastError : null);
  if (error !== lastError) setLastError(error);

  const data = statusOf(error) === 404 ? undefined : query.data;
  const title = data === undefined ? `Could not read ${what}` : `Could not refresh ${what}, so this may be out of date`;
  const retry = <button onClick={() => void query.refetch()}>Try again</button>;
  return (
    <>
      {error && <Failure error={error} title={title} action={retry} />}
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
