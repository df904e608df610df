import { type ReactNode, useEffect, useId, useRef } from 'react';
import { Link } from '../router';
import { Icon } from './Icon';

interface PageProps {
  title: string;
  lead?: ReactNode;
  actions?: ReactNode;
  /** A Panel, beside the page or, on a narrow screen, in its place. */
  panel?: ReactNode;
  children: ReactNode;
}

export function Page({ title, lead, actions, panel, children }: PageProps) {
  return (
    <div className="page">
      <div className="content">
        <header>
          <div>
            <h1>{title}</h1>
            {lead && <p className="muted">{lead}</p>}
          </div>
          <div className="actions">{actions}</div>
        </header>
        {children}
      </div>
      {panel}
    </div>
  );
}

interface PanelProps {
  kind: string;
  title: string;
  /** The address without this panel. */
  close: string;
  actions?: ReactNode;
  children: ReactNode;
}

/** One item's details or editor. It takes the focus, and gives it back when it closes. */
export function Panel({ kind, title, close, actions, children }: PanelProps) {
  const panel = useRef<HTMLElement>(null);
  const id = useId();
  useEffect(() => {
    const opener = document.activeElement;
    if (!panel.current?.contains(opener)) panel.current?.focus();
    return () => {
      if (document.activeElement !== document.body) return;
      const row = document.querySelector<HTMLElement>('.row-link[aria-current]');
      (opener instanceof HTMLElement && opener.isConnected ? opener : row)?.focus();
    };
  }, []);

  return (
    <aside className="panel" ref={panel} tabIndex={-1} aria-labelledby={id}>
      <header>
        <div>
          <span className="eyebrow">{kind}</span>
          <h2 id={id}>{title}</h2>
        </div>
        <div className="actions">
          {actions}
          <Link className="button quiet square" href={close} aria-label="Close" data-key="Escape">
            <Icon name="close" />
          </Link>
        </div>
      </header>
      <div className="body">{children}</div>
    </aside>
  );
}

export function Section({ title, aside, children }: { title: string; aside?: ReactNode; children: ReactNode }) {
  return (
    <section aria-label={title}>
      <header>
        <h3>{title}</h3>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function NewLink({ href, children }: { href: string; children: ReactNode }) {
  return (
    <Link className="button primary" href={href} data-key="n">
      <Icon name="plus" />
      {children}
    </Link>
  );
}
