import { Link } from '../router';

interface Props<T extends string> {
  label: string;
  /** The title of each tab. */
  tabs: Record<T, string>;
  current: T;
  link: (tab: T) => string;
}

/** The tab that the address names, or else the first. */
export function pickTab<T extends string>(tabs: Record<T, string>, name: string | null): T {
  const names = Object.keys(tabs);
  return (names.find((tab) => tab === name) ?? names[0]) as T;
}

export function Tabs<T extends string>({ label, tabs, current, link }: Props<T>) {
  return (
    <nav className="tabs" aria-label={label}>
      {(Object.keys(tabs) as T[]).map((tab) => (
        <Link key={tab} href={link(tab)} aria-current={tab === current ? 'true' : undefined}>
          {tabs[tab]}
        </Link>
      ))}
    </nav>
  );
}
