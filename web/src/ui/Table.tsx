import type { MouseEvent, ReactNode } from 'react';
import { follow, Link } from '../router';

export interface Column<T> {
  title: string;
  cell: (row: T) => ReactNode;
  /** "number" aligns right, "prose" wraps, and "extra" is left out when space is short. */
  kind?: 'number' | 'prose' | 'extra' | 'number extra';
}

export interface TableProps<T> {
  label: string;
  rows: T[];
  columns: Column<T>[];
  id: (row: T) => string;
  /** Makes the first cell a link, and the whole row clickable. */
  link?: (row: T) => string;
  selected?: string | null;
  empty?: ReactNode;
  footer?: ReactNode;
}

export function Table<T>({ label, rows, columns, id, link, selected, empty, footer }: TableProps<T>) {
  const open = (event: MouseEvent, href: string) => {
    const onControl = event.target instanceof Element && event.target.closest('a, button, dialog');
    if (!onControl && !getSelection()?.toString()) follow(event, href);
  };
  return (
    <div className="card table">
      {rows.length === 0 ? (
        empty
      ) : (
        <div className="scroll">
          <table aria-label={label}>
            <thead>
              <tr>
                {columns.map((column) => (
                  <th key={column.title} className={column.kind} scope="col">
                    {column.title}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.map((row) => (
                <tr key={id(row)} onClick={link && ((event) => open(event, link(row)))}>
                  {columns.map((column, i) => (
                    <td key={column.title} className={column.kind}>
                      {link && i === 0 ? (
                        <Link className="row-link" href={link(row)} aria-current={id(row) === selected || undefined}>
                          {column.cell(row)}
                        </Link>
                      ) : (
                        column.cell(row)
                      )}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {footer}
    </div>
  );
}
