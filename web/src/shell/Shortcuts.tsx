import { useEffect } from 'react';
import { navigate, pageLink } from '../router';
import { createStore, useStore } from '../store';
import { Dialog } from '../ui/Dialog';
import { pages } from './pages';

export const helpShown = createStore(false);

const find = (selector: string) => document.querySelector<HTMLElement>(`main ${selector}`);

function moveBetweenRows(step: number) {
  const rows = [...document.querySelectorAll<HTMLElement>('main .row-link')];
  const at = rows.findIndex((row) => row === document.activeElement);
  const from = at >= 0 ? at : rows.findIndex((row) => row.hasAttribute('aria-current'));
  rows[from < 0 ? 0 : from + step]?.focus();
}

const actions: Record<string, { does: string; run: () => void }> = {
  '/': { does: 'Search the list', run: () => find('input[type=search]')?.focus() },
  j: { does: 'Next row; Enter opens it', run: () => moveBetweenRows(1) },
  k: { does: 'Previous row', run: () => moveBetweenRows(-1) },
  ']': { does: 'Next page of rows', run: () => find('[data-key="]"]')?.click() },
  '[': { does: 'Previous page of rows', run: () => find('[data-key="["]')?.click() },
  n: { does: 'New item', run: () => find('[data-key=n]')?.click() },
  Escape: { does: 'Close the panel', run: () => find('[data-key=Escape]')?.click() },
  '?': { does: 'Show this list', run: () => helpShown.set(true) },
};

export function Shortcuts() {
  useEffect(() => {
    let previous = '';
    const onKey = (event: KeyboardEvent) => {
      // AltGr, which many layouts need for brackets, also reports Ctrl and Alt.
      const chord = !event.getModifierState('AltGraph') && (event.ctrlKey || event.metaKey || event.altKey);
      if (chord || document.querySelector('dialog[open]')) return;
      if (event.target instanceof HTMLElement && event.target.matches('input, textarea, select')) {
        if (event.key === 'Escape') event.target.blur(); // and what was typed is not lost to one key
        return;
      }
      const page = previous === 'g' ? pages.find((p) => p.key === event.key) : undefined;
      const action = actions[event.key];
      previous = event.key;
      if (page ?? action) event.preventDefault();
      if (page) navigate(pageLink(page.path));
      else action?.run();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  if (!useStore(helpShown)) return null;
  const close = () => helpShown.set(false);
  return (
    <Dialog title="Keyboard shortcuts" onClose={close}>
      <div className="shortcuts">
        <ul>
          {pages.map((page) => (
            <li key={page.path}>
              <span>
                <kbd>g</kbd> <kbd>{page.key}</kbd>
              </span>
              {page.title}
            </li>
          ))}
        </ul>
        <ul>
          {Object.entries(actions).map(([key, { does }]) => (
            <li key={key}>
              <span>
                <kbd>{key === 'Escape' ? 'Esc' : key}</kbd>
              </span>
              {does}
            </li>
          ))}
        </ul>
      </div>
      <div className="actions end">
        <button onClick={close}>Close</button>
      </div>
    </Dialog>
  );
}
