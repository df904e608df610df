import './loops.css';

import { type Loop, loops, type Run } from '../../api/loops';
import { useLive } from '../../api/queries';
import { useQueryString } from '../../router';
import { Loaded } from '../../ui/Loaded';
import { Empty, Notice } from '../../ui/Notice';
import { Page, Section } from '../../ui/Page';
import { PagedTable } from '../../ui/Pager';
import { pathOf } from './chain';
import { ChainDrawing } from './ChainDrawing';
import { RunPanel } from './RunPanel';
import { Runs } from './Runs';

export default function Loops() {
  const query = useQueryString();
  const all = useLive(['loops'], loops.all);
  const runId = query.get('run');
  const run = useLive(['run', runId], async () => (runId === null ? null : loops.run(runId)), 1000);
  const name = run.data?.closedLoopControlName ?? query.get('loop') ?? all.data?.[0]?.controlLoopName;
  const loop = all.data?.find((l) => l.controlLoopName === name);

  return (
    <Page
      title="Control loops"
      lead="What each loop does about an alarm, and the way that each run took."
      panel={runId !== null && <RunPanel key={runId} id={runId} run={run} />}
    >
      <Problems />
      <Loaded query={all} what="the loops">
        {(rows) => (
          <>
            <PagedTable
              label="Loops"
              param="loop-page"
              rows={rows}
              id={(l) => l.controlLoopName}
              link={(l) => query.link({ loop: l.controlLoopName, run: null, before: null })}
              selected={name}
              columns={[
                { title: 'Loop', cell: (l) => l.controlLoopName },
                { title: 'Source', kind: 'extra', cell: (l) => l.source },
                { title: 'Policies', kind: 'number', cell: (l) => l.policies?.length ?? 0 },
                { title: 'Timeout', kind: 'number', cell: (l) => (l.timeout > 0 ? `${l.timeout} s` : 'none') },
              ]}
              empty={
                <Empty title="No loop is in force">
                  Put a file in the daemon’s <code>POLICY_DIR</code>, or deploy a policy through CLAMP.
                </Empty>
              }
            />
            {name !== undefined && (
              <>
                <Chain name={name} loop={loop} run={run.data} />
                <Runs loop={name} />
              </>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Chain({ name, loop, run }: { name: string; loop?: Loop; run?: Run | null }) {
  if (!loop) return <Notice tone="warn" title={`The loop ${name} is not in force`} />;
  const path = run ? pathOf(loop, run) : undefined;
  return (
    <Section
      title={name}
      aside={
        <span className="muted">{path && run ? `The path of run ${run.id}` : 'Choose a run to see its path'}</span>
      }
    >
      {run && !path && (
        <Notice tone="warn" title={`The loop has changed since run ${run.id}, so its path cannot be drawn`} />
      )}
      <ChainDrawing loop={loop} path={path} />
    </Section>
  );
}

/** A refused file is otherwise easy to miss, since its last good version stays in force. */
function Problems() {
  const refused = useLive(['sources'], loops.sources).data?.filter((source) => source.refused);
  return refused?.map(({ source, problems }) => (
    <Notice key={source} tone="warn" title={`${source} was refused`}>
      {problems
        .filter((p) => !p.warning)
        .map((p, i) => (
          <p key={i}>{p.line ? `Line ${p.line}: ${p.message}` : p.message}</p>
        ))}
    </Notice>
  ));
}
