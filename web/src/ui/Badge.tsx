import type { ReactNode } from 'react';

export type Tone = 'good' | 'warn' | 'bad' | 'idle' | 'info';

/** A state, in words as well as in colour. */
export function Badge({ tone, busy, children }: { tone: Tone; busy?: boolean; children: ReactNode }) {
  return <span className={`badge ${tone}${busy ? ' busy' : ''}`}>{children}</span>;
}
