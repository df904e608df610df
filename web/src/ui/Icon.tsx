// Each is one stroked path on a 16 × 16 grid.
const paths = {
  overview: 'M6 2h4v3.5H6zM1.5 10.5h4V14h-4zM10.5 10.5h4V14h-4zM8 5.5V8M3.5 10.5V8h9v2.5',
  policy: 'M8 1.8l5 1.8v4c0 3.2-2.1 5.4-5 6.6-2.9-1.2-5-3.4-5-6.6v-4zM5.8 7.9l1.6 1.6 2.9-3.1',
  data: 'M2.5 4c0-2.7 11-2.7 11 0s-11 2.7-11 0v8c0 2.7 11 2.7 11 0V4M2.5 8c0 2.7 11 2.7 11 0',
  box: 'M8 1.7l5.5 3v6.6L8 14.3l-5.5-3V4.7zM2.5 4.7L8 7.8l5.5-3.1M8 7.8v6.5',
  layers: 'M8 2l6 3-6 3-6-3zM2 8l6 3 6-3M2 11l6 3 6-3',
  loop: 'M2.6 7a5.5 5.5 0 0 1 10.2-1.7M13.4 9a5.5 5.5 0 0 1-10.2 1.7M13 2.3v3.2H9.8M3 13.7v-3.2h3.2',
  antenna:
    'M8 6.5L5.3 14M8 6.5l2.7 7.5M6.2 11.6h3.6M5.5 7.6a3.3 3.3 0 0 1 0-4.2M10.5 3.4a3.3 3.3 0 0 1 0 4.2M3.2 9.2a6 6 0 0 1 0-7.4M12.8 1.8a6 6 0 0 1 0 7.4',
  book: 'M3 12.5v-9A1.5 1.5 0 0 1 4.5 2H13v12H4.5a1.5 1.5 0 0 1 0-3H13M6 5.3h4',
  code: 'M5.5 4.5L2 8l3.5 3.5M10.5 4.5L14 8l-3.5 3.5',
  keyboard: 'M1.5 4h13v8h-13zM4.5 6.7h.01M8 6.7h.01M11.5 6.7h.01M5 9.5h6',
  theme: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M8 5.5h3M8 8h3.8M8 10.5h3',
  leave: 'M6.5 2.5H3v11h3.5M7 8h7M11.3 5.3L14 8l-2.7 2.7',
  plus: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  check: 'M3.5 8.5l3 3 6-7',
  clock: 'M8 4v4.3l2.8 1.7',
  question: 'M5.7 6a2.3 2.3 0 1 1 3.4 2c-.7.4-1.1.8-1.1 1.6M8 12.2h.01',
  first: 'M11.5 4l-4 4 4 4M4.5 4v8',
  last: 'M4.5 4l4 4-4 4M11.5 4v8',
  left: 'M10 4L6 8l4 4',
  right: 'M6 4l4 4-4 4',
  up: 'M4 10l4-4 4 4',
  down: 'M4 6l4 4 4-4',
};

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden>
      <path d={paths[name]} />
    </svg>
  );
}
