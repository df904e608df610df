import { createStore } from '../store';

const themes = ['system', 'light', 'dark'] as const;
const key = 'ricstack.theme';

function remembered() {
  try {
    return localStorage.getItem(key);
  } catch {
    return null; // the browser is set to store nothing
  }
}

export const theme = createStore(themes.find((name) => name === remembered()) ?? 'system');

const apply = () => (document.documentElement.dataset.theme = theme.get());
theme.subscribe(apply);
apply();

export function nextTheme() {
  theme.set(themes[themes.indexOf(theme.get()) + 1] ?? 'system');
  localStorage.setItem(key, theme.get());
}
