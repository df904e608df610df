import { Fragment, type ReactNode } from 'react';
import { clock } from '../format';
import { pretty } from '../json';

export const none = <span className="faint">—</span>;

/** Named values. Those that are undefined or empty are left out. */
export function Facts({ of }: { of: Record<string, ReactNode> }) {
  return (
    <dl className="facts">
      {Object.entries(of)
        .filter(([, value]) => value !== undefined && value !== '')
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

export function Time({ at, precise }: { at: string | number; precise?: boolean }) {
  const time = new Date(at);
  return (
    <time dateTime={time.toISOString()} title={time.toISOString()}>
      {clock(time, precise)}
    </time>
  );
}

const mostChips = 12;

export function Chips({ of, render }: { of: string[]; render?: (text: string) => ReactNode }) {
  if (of.length === 0) return none;
  return (
    <span className="chips">
      {of.slice(0, mostChips).map((text, i) => (
        <span key={i} className="chip">
          {render ? render(text) : text}
        </span>
      ))}
      {of.length > mostChips && <span className="muted">and {of.length - mostChips} more</span>}
    </span>
  );
}

const longestColoured = 100_000;

export function JsonView({ value, format = pretty }: { value: unknown; format?: (value: unknown) => string }) {
  const text = format(value);
  // With its one group, the pattern leaves strings at the odd places.
  const pieces = text.length > longestColoured ? [text] : text.split(/("(?:[^"\\]|\\.)*")/);
  return (
    <pre className="code" tabIndex={0}>
      {pieces.map((piece, i) =>
        i % 2 === 0 ? (
          piece
        ) : (
          <span key={i} className={pieces[i + 1]?.startsWith(':') ? 'key' : 'string'}>
            {piece}
          </span>
        ),
      )}
    </pre>
  );
}
