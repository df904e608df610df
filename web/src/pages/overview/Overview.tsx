import './overview.css';

import { gateway } from '../../api/gateway';
import { queryClient, useLive } from '../../api/queries';
import { count, mebibytes, rate, sum } from '../../format';
import { useQueryString } from '../../router';
import { Badge } from '../../ui/Badge';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Page, Section } from '../../ui/Page';
import { type Column, Table } from '../../ui/Table';
import { none } from '../../ui/Values';
import { DaemonPanel } from './DaemonPanel';
import { Diagram } from './Diagram';
import { type Reading, stateTones, survey, type Survey, trafficLength, trouble } from './rates';

const key = ['survey'];
const read = async () => survey(await gateway.daemons(), performance.now(), queryClient.getQueryData<Survey>(key));

const columns: Column<Reading>[] = [
  { title: 'Daemon', cell: (d) => d.name },
  { title: 'State', cell: (d) => <Badge tone={stateTones[d.state]}>{d.state}</Badge> },
  { title: 'Problem', kind: 'prose', cell: (d) => trouble(d) || none },
  { title: 'Last minute', kind: 'extra', cell: (d) => <Sparkline values={d.traffic} /> },
  { title: 'Traffic', kind: 'number', cell: (d) => (d.traffic.length > 0 ? rate(d.traffic.at(-1) ?? 0) : none) },
  { title: 'Dropped', kind: 'number', cell: (d) => (d.dropped > 0 ? count(d.dropped) : none) },
  { title: 'Memory', kind: 'number extra', cell: (d) => (d.memory_bytes ? mebibytes(d.memory_bytes) : none) },
];

export default function Overview() {
  const query = useQueryString();
  const stack = useLive(key, read, 2000);
  const diagram = useLive(['diagram'], gateway.diagram, 60_000); // it changes only with the gateway's version
  const selected = query.get('daemon');
  const link = (daemon: string | null) => query.link({ daemon });
  const troubledFirst = (a: Reading, b: Reading) =>
    Number(a.state === 'ready') - Number(b.state === 'ready') || a.name.localeCompare(b.name);

  return (
    <Page
      title="Overview"
      lead="Every daemon of the stack, and what flows between them."
      actions={stack.data && <Totals daemons={stack.data.daemons} />}
      panel={
        selected !== null &&
        stack.data && <DaemonPanel key={selected} name={selected} daemons={stack.data.daemons} close={link(null)} />
      }
    >
      <Loaded query={stack} what="the stack">
        {({ daemons }) => (
          <>
            {daemons.length > 0 && diagram.data && (
              <Diagram entries={diagram.data} daemons={daemons} selected={selected} link={link} />
            )}
            <Section title="Daemons">
              <Table
                label="Daemons"
                rows={daemons.toSorted(troubledFirst)}
                columns={columns}
                id={(d) => d.name}
                link={(d) => link(d.name)}
                selected={selected}
                empty={
                  <Empty title="The gateway knows no daemons">
                    List them in its <code>DAEMON_URLS</code>.
                  </Empty>
                }
              />
            </Section>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Totals({ daemons }: { daemons: Reading[] }) {
  const ready = daemons.filter((d) => d.state === 'ready').length;
  const traffic = daemons.flatMap((d) => d.traffic.slice(-1));
  const totals = [
    { name: 'Ready', value: `${ready} of ${daemons.length}`, alarming: ready < daemons.length },
    { name: 'Traffic', value: traffic.length > 0 ? rate(sum(traffic)) : none },
    {
      name: 'Dropped',
      value: count(sum(daemons.map((d) => d.dropped))),
      alarming: daemons.some((d) => d.dropRate > 0),
    },
    { name: 'Memory', value: mebibytes(sum(daemons.map((d) => d.memory_bytes ?? 0))) },
  ];
  return (
    <dl className="totals">
      {totals.map(({ name, value, alarming }) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd className={alarming ? 'alarming' : undefined}>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Sparkline({ values }: { values: number[] }) {
  const most = Math.max(1, ...values);
  const points = values.map((v, i) => `${(trafficLength - values.length + i) * 4},${17 - (v / most) * 15}`);
  return (
    <svg className="sparkline" width={trafficLength * 4} height={18} aria-hidden>
      <path d={`M0 17.5H${(trafficLength - 1) * 4}`} />
      <polyline points={points.join(' ')} />
    </svg>
  );
}
