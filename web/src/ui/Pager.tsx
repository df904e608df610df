import { useEffect } from 'react';
import { count } from '../format';
import { navigate, useQueryString } from '../router';
import { Icon, type IconName } from './Icon';
import { Table, type TableProps } from './Table';

export const pageSize = 50;

/** The rows that a parameter of the address asks for. */
export function useWindow(param = 'page') {
  const asked = Math.trunc(Number(useQueryString().get(param)));
  const page = asked >= 1 ? Math.min(asked, 10_000_000) : 1;
  return { offset: (page - 1) * pageSize, limit: pageSize };
}

interface StepProps {
  icon: IconName;
  label: string;
  /** Null when there is nowhere to go. */
  href: string | null;
  shortcut?: string;
}

export function Step({ icon, label, href, shortcut }: StepProps) {
  return (
    <button
      className="quiet square"
      aria-label={label}
      title={label}
      data-key={shortcut}
      disabled={href === null}
      onClick={() => href !== null && navigate(href)}
    >
      <Icon name={icon} />
    </button>
  );
}

interface PagerProps {
  total: number;
  param?: string;
  /** False while the total is still that of the previous filter. */
  settled?: boolean;
}

export function Pager({ total, param = 'page', settled = true }: PagerProps) {
  const { link } = useQueryString();
  const { offset } = useWindow(param);
  const page = offset / pageSize + 1;
  const last = Math.max(1, Math.ceil(total / pageSize));
  const to = (n: number) => (n === page || n < 1 || n > last ? null : link({ [param]: n === 1 ? null : n }));

  // The rows of this page have been deleted, or the link was old.
  const instead = settled && page > last ? to(last) : null;
  useEffect(() => {
    if (instead !== null) navigate(instead, { replace: true });
  }, [instead]);

  if (last === 1) return null;
  return (
    <nav className="pager" aria-label="Pages of rows">
      <span>
        {count(offset + 1)}–{count(Math.min(total, offset + pageSize))} of {count(total)}
      </span>
      <Step icon="first" label="First page" href={to(1)} />
      <Step icon="left" label="Previous page" href={to(page - 1)} shortcut="[" />
      <Step icon="right" label="Next page" href={to(page + 1)} shortcut="]" />
      <Step icon="last" label="Last page" href={to(last)} />
    </nav>
  );
}

/** A table for a list that its API gives whole. Only one page of it is drawn. */
export function PagedTable<T>({ rows, param, ...rest }: TableProps<T> & { param?: string }) {
  const { offset, limit } = useWindow(param);
  return (
    <Table {...rest} rows={rows.slice(offset, offset + limit)} footer={<Pager total={rows.length} param={param} />} />
  );
}
