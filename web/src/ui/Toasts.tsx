import { createStore, useStore } from '../store';

const message = createStore('');
let timer: ReturnType<typeof setTimeout> | undefined;

/** Says briefly that something has been done. Failures stay in view where they happened instead. */
export function toast(text: string) {
  message.set(text);
  clearTimeout(timer);
  timer = setTimeout(() => message.set(''), 4000);
}

export function Toasts() {
  const text = useStore(message);
  return (
    <div className="toasts" aria-live="polite">
      {text && <p>{text}</p>}
    </div>
  );
}
