import type { ReactNode } from 'react';
import type { Tone } from './Badge';
import { Icon, type IconName } from './Icon';
import { Time } from './Values';

export interface Moment {
  tone: Tone;
  title: ReactNode;
  detail?: ReactNode;
  at?: string | number;
}

const marks: Record<Tone, [IconName, string]> = {
  good: ['check', 'done'],
  warn: ['clock', 'waiting'],
  bad: ['close', 'failed'],
  idle: ['question', 'unknown'],
  info: ['right', 'event'],
};

export function Timeline({ label, moments }: { label: string; moments: Moment[] }) {
  return (
    <ol className="timeline" aria-label={label}>
      {moments.map(({ tone, title, detail, at }, i) => (
        <li key={i} className={tone}>
          <span className="mark" role="img" aria-label={marks[tone][1]}>
            <Icon name={marks[tone][0]} />
          </span>
          <span className="what">{title}</span>
          {at !== undefined && <Time at={at} precise />}
          {detail && <p>{detail}</p>}
        </li>
      ))}
    </ol>
  );
}
