import type { UseQueryResult } from '@tanstack/react-query';
import type { Attempt, Run } from '../../api/loops';
import { duration } from '../../format';
import { useQueryString } from '../../router';
import { Badge } from '../../ui/Badge';
import { Loaded } from '../../ui/Loaded';
import { Panel, Section } from '../../ui/Page';
import { type Moment, Timeline } from '../../ui/Timeline';
import { Facts, JsonView, Time } from '../../ui/Values';
import { endOf } from './chain';

const tones = { success: 'good', failure: 'bad', 'open loop': 'idle' } as const;

export function RunBadge({ run }: { run: Run }) {
  const end = endOf(run);
  return (
    <Badge tone={end ? tones[end] : 'info'} busy={!end}>
      {(run.result ?? run.phase).toLowerCase().replace('final_', '')}
    </Badge>
  );
}

function momentOf({ actor, operation, outcome, message, start, end }: Attempt): Moment {
  return {
    tone: outcome === undefined ? 'warn' : outcome === 'Success' ? 'good' : 'bad',
    title: (
      <>
        <strong>
          {actor} {operation}
        </strong>
        : {outcome && end ? `${outcome.toLowerCase()} after ${duration(end - start)}` : 'no answer yet'}
      </>
    ),
    detail: message,
    at: start,
  };
}

export function RunPanel({ id, run }: { id: string; run: UseQueryResult<Run | null> }) {
  const query = useQueryString();
  return (
    <Panel
      kind={run.data?.closedLoopControlName ?? 'Control loop'}
      title={`Run ${id}`}
      close={query.link({ run: null })}
    >
      <Loaded query={run} what="the run">
        {(r) =>
          r && (
            <>
              <Facts
                of={{
                  Result: <RunBadge run={r} />,
                  Message: r.message,
                  Target: r.target,
                  Request: r.requestId,
                  Started: <Time at={r.started} precise />,
                  Ended: r.ended && <Time at={r.ended} precise />,
                }}
              />
              {r.history.length > 0 && (
                <Section title="Attempts">
                  <Timeline label="Attempts" moments={r.history.map(momentOf)} />
                </Section>
              )}
              <Section title="Event">
                <JsonView value={r.event} />
              </Section>
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}
