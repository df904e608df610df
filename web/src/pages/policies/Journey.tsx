import { gateway, type Hop, type Journey as Hops } from '../../api/gateway';
import { useLive } from '../../api/queries';
import { Loaded } from '../../ui/Loaded';
import { Notice } from '../../ui/Notice';
import { Section } from '../../ui/Page';
import { Timeline } from '../../ui/Timeline';

const tones = { done: 'good', waiting: 'warn', failed: 'bad', unknown: 'idle' } as const;

const phrases: Record<string, [done: string, otherwise: string]> = {
  stored: ['Stored by', 'Not stored by'],
  accepted: ['Accepted by', 'Not confirmed by'],
  routed: ['Routed by', 'Not routed by'],
  sent: ['Sent to', 'Not sent to'],
  answered: ['Answered by', 'No answer from'],
  enforced: ['Enforced by', 'Not confirmed in force by'],
};

function phrase({ what, state }: Hop) {
  if (what === 'answered' && state === 'failed') return 'Refused by';
  return phrases[what]?.[state === 'done' ? 0 : 1] ?? what;
}

export function Journey({ id }: { id: string }) {
  const journey = useLive(['journey', id], () => gateway.journey(id), 1500);
  return (
    <Section title="Journey">
      <Loaded query={journey} what="the journey">
        {(j) => (
          <>
            <Verdict {...j} />
            <Timeline
              label="Hops"
              moments={j.hops.map((hop) => ({
                tone: tones[hop.state],
                title: (
                  <>
                    {phrase(hop)} <strong>{hop.at}</strong>
                  </>
                ),
                detail: hop.detail,
                at: hop.time,
              }))}
            />
          </>
        )}
      </Loaded>
    </Section>
  );
}

function Verdict({ in_force, hops }: Hops) {
  const stop = hops.find((hop) => hop.state !== 'done');
  if (in_force)
    return <Notice tone={stop ? 'warn' : 'good'} title={stop ? `In force, but not at ${stop.at}` : 'In force'} />;
  if (!stop) return <Notice tone="warn" title="Not in force" />;
  if (stop.state === 'unknown') return <Notice tone="idle" title={`Nothing is known beyond ${stop.at}`} />;
  return (
    <Notice
      tone={tones[stop.state]}
      title={`Not in force: it ${stop.state === 'failed' ? 'stopped' : 'is waiting'} at ${stop.at}`}
    />
  );
}
