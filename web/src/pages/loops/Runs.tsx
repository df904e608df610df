import { loops, type Run } from '../../api/loops';
import { useLivePage } from '../../api/queries';
import { duration } from '../../format';
import { useQueryString } from '../../router';
import { Choice, Search, useNoMatch } from '../../ui/Filters';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Section } from '../../ui/Page';
import { pageSize, Step } from '../../ui/Pager';
import { type Column, Table } from '../../ui/Table';
import { none, Time } from '../../ui/Values';
import { RunBadge } from './RunPanel';

const columns: Column<Run>[] = [
  { title: 'Run', cell: (r) => `Run ${r.id}` },
  { title: 'Result', cell: (r) => <RunBadge run={r} /> },
  { title: 'Target', cell: (r) => r.target ?? none },
  { title: 'Attempts', kind: 'number extra', cell: (r) => r.history.length },
  {
    title: 'Took',
    kind: 'number extra',
    cell: (r) => (r.ended ? duration(Date.parse(r.ended) - Date.parse(r.started)) : none),
  },
  { title: 'Started', kind: 'number', cell: (r) => <Time at={r.started} /> },
];

export function Runs({ loop }: { loop: string }) {
  const query = useQueryString();
  const before = query.get('before');
  // One row more than is shown tells whether there are older runs.
  const params = { loop, before, state: query.get('state'), target: query.get('target'), limit: pageSize + 1 };
  const runs = useLivePage(['runs', params], () => loops.runs(params), 2000);
  const noMatch = useNoMatch('state', 'target', 'before');
  const filters = (
    <div className="filters">
      <Search label="Target’s whole name" param="target" />
      <Choice label="State" param="state" values={['running', 'finished']} />
    </div>
  );

  return (
    <Section title="Runs" aside={filters}>
      <Loaded query={runs} what="the runs">
        {(rows) => (
          <Table
            label="Runs"
            rows={rows.slice(0, pageSize)}
            columns={columns}
            id={(r) => String(r.id)}
            link={(r) => query.link({ loop, run: r.id })}
            selected={query.get('run')}
            empty={noMatch ?? <Empty title="This loop has not run">An ONSET event with its name starts a run.</Empty>}
            footer={
              (before !== null || rows.length > pageSize) && (
                <nav className="pager" aria-label="Pages of runs">
                  <Step
                    icon="first"
                    label="Newest runs"
                    shortcut="["
                    href={before === null ? null : query.link({ before: null })}
                  />
                  <Step
                    icon="right"
                    label="Older runs"
                    shortcut="]"
                    href={rows.length > pageSize ? query.link({ before: rows[pageSize - 1]?.id }) : null}
                  />
                </nav>
              )
            }
          />
        )}
      </Loaded>
    </Section>
  );
}
