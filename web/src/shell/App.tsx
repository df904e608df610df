import { Suspense, useEffect, useRef, useState } from 'react';
import { gateway } from '../api/gateway';
import { useLive } from '../api/queries';
import { declineSignIn, session } from '../auth/session';
import { SignIn } from '../auth/SignIn';
import { Link, pageLink, usePageName } from '../router';
import { useStore } from '../store';
import { Boundary } from '../ui/Boundary';
import { Loading } from '../ui/Loaded';
import { Empty, Notice } from '../ui/Notice';
import { Page } from '../ui/Page';
import { Toasts } from '../ui/Toasts';
import { pages } from './pages';
import { Shortcuts } from './Shortcuts';
import { Sidebar } from './Sidebar';

export function App() {
  const { state, problem } = useStore(session);
  const name = usePageName();
  const main = useRef<HTMLElement>(null);
  // A page stays mounted behind the sign-in form, so that a half-filled form outlives an expired session.
  const [opened, setOpened] = useState(false);
  if (state === 'open' && !opened) setOpened(true);

  useEffect(() => {
    declineSignIn();
    document.title = `${pages.find((p) => p.path === name)?.title ?? 'Not found'} · ricstack`;
  }, [name]);

  return (
    <div className="app">
      <button className="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Sidebar />
      <main ref={main} tabIndex={-1}>
        {state === 'broken' && <Broken reason={problem} />}
        {state === 'asking' && <SignIn />}
        {opened && (
          <div className="view" hidden={state !== 'open'}>
            <Boundary key={name} fallback={(reason) => <Broken reason={reason} />}>
              <CurrentPage name={name} />
            </Boundary>
          </div>
        )}
      </main>
      <Shortcuts />
      <Toasts />
    </div>
  );
}

function CurrentPage({ name }: { name: string }) {
  const page = pages.find((p) => p.path === name);
  const members = useLive(['members'], async () => (await gateway.daemons()).map((d) => d.name), 60_000).data;

  if (!page) {
    return (
      <Page title="Not found">
        <Empty title="There is no such page">
          <Link href={pageLink('')}>Go to the overview</Link>
        </Empty>
      </Page>
    );
  }
  if (page.daemon && members?.includes(page.daemon) === false) {
    return (
      <Page title={page.title}>
        <Empty title={`${page.daemon} is not part of this stack`}>
          Start it with <code>ricstack up --with {page.daemon}</code>, or add it to the gateway’s{' '}
          <code>DAEMON_URLS</code>.
        </Empty>
      </Page>
    );
  }
  return (
    <Suspense fallback={<Loading />}>
      <page.View />
    </Suspense>
  );
}

function Broken({ reason }: { reason?: string }) {
  return (
    <Page title="Something went wrong">
      <Notice
        tone="bad"
        title="This page cannot be shown"
        action={<button onClick={() => location.reload()}>Reload</button>}
      >
        {reason}
      </Notice>
    </Page>
  );
}
