const whole = new Intl.NumberFormat('en');

export const count = (n: number) => whole.format(n);

export const plural = (n: number, one: string, many = `${one}s`) => `${count(n)} ${n === 1 ? one : many}`;

export const rate = (perSecond: number) =>
  `${perSecond > 0 && perSecond < 10 ? perSecond.toFixed(1) : count(Math.round(perSecond))}/s`;

export const mebibytes = (bytes: number) => `${count(Math.round(bytes / 2 ** 20))} MiB`;

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))} ms`;
  const seconds = ms / 1000;
  if (seconds < 60) return `${seconds < 10 ? seconds.toFixed(1) : Math.floor(seconds)} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

const pad = (n: number, width = 2) => String(n).padStart(width, '0');

/** Local time, with the date unless it is today's. */
export function clock(time: Date, withMilliseconds = false): string {
  const today = time.toDateString() === new Date().toDateString();
  const day = today ? '' : `${time.getFullYear()}-${pad(time.getMonth() + 1)}-${pad(time.getDate())} `;
  const fraction = withMilliseconds ? `.${pad(time.getMilliseconds(), 3)}` : '';
  return `${day}${pad(time.getHours())}:${pad(time.getMinutes())}:${pad(time.getSeconds())}${fraction}`;
}

/** GOING_TO_SLEEP becomes "going to sleep". */
export const words = (name: string) => name.toLowerCase().replaceAll('_', ' ');

/** For SVG, which has no text-overflow. */
export const clip = (text: string, length: number) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

export const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
