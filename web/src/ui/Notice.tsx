import type { ReactNode } from 'react';
import { statusOf } from '../api/errors';
import { session } from '../auth/session';
import { messageOf } from '../format';
import type { Tone } from './Badge';

interface Props {
  title: ReactNode;
  action?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone, title, action, children }: Props & { tone: Tone }) {
  return (
    <div className={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <div>
        <strong>{title}</strong>
        {children && <div>{children}</div>}
      </div>
      {action}
    </div>
  );
}

/** What went wrong, in the server's own words. */
export function Failure({ error, title, action }: { error: unknown; title: string; action?: ReactNode }) {
  const status = statusOf(error);
  const { user } = session.get();
  const heading = status === 403 ? `${title}: ${user ?? 'this page'} is not allowed to do this` : title;
  return (
    <Notice tone="bad" title={heading} action={action}>
      {messageOf(error)} {status ? <span className="muted">(HTTP {status})</span> : null}
    </Notice>
  );
}

export function Empty({ title, action, children }: Props) {
  return (
    <div className="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}
