import { session, signOut } from '../auth/session';
import { base, Link, pageLink, usePageName } from '../router';
import { useStore } from '../store';
import { Icon } from '../ui/Icon';
import { pages } from './pages';
import { helpShown } from './Shortcuts';
import { nextTheme, theme } from './theme';

export function Sidebar() {
  const current = usePageName();
  const { user } = useStore(session);
  return (
    <header className="sidebar">
      <Link className="brand" href={pageLink('')}>
        <img src={`${base}icon.svg`} alt="" width={22} height={22} />
        ricstack
      </Link>
      <nav aria-label="Pages">
        {pages.map((page) => (
          <Link key={page.path} href={pageLink(page.path)} aria-current={page.path === current ? 'page' : undefined}>
            <Icon name={page.icon} />
            {page.title}
          </Link>
        ))}
      </nav>
      <div className="tools">
        <a href="/gateway/swagger" target="_blank" rel="noreferrer">
          <Icon name="code" />
          <span>API reference</span>
        </a>
        <button onClick={() => helpShown.set(true)}>
          <Icon name="keyboard" />
          <span>Shortcuts</span>
        </button>
        <button onClick={nextTheme}>
          <Icon name="theme" />
          <span>Theme: {useStore(theme)}</span>
        </button>
        {user !== undefined && (
          <button onClick={() => void signOut()}>
            <Icon name="leave" />
            <span>Sign out {user}</span>
          </button>
        )}
      </div>
    </header>
  );
}
