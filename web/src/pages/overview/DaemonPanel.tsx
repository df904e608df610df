import { count, duration, mebibytes, rate } from '../../format';
import { Badge } from '../../ui/Badge';
import { Empty, Notice } from '../../ui/Notice';
import { Panel, Section } from '../../ui/Page';
import { Table } from '../../ui/Table';
import { Facts, none } from '../../ui/Values';
import { type Reading, stateTones } from './rates';

export function DaemonPanel({ name, daemons, close }: { name: string; daemons: Reading[]; close: string }) {
  const daemon = daemons.find((d) => d.name === name);
  return (
    <Panel kind="Daemon" title={name} close={close}>
      {daemon ? <Details daemon={daemon} /> : <Empty title="The gateway knows no such daemon" />}
    </Panel>
  );
}

function Details({ daemon }: { daemon: Reading }) {
  return (
    <>
      {daemon.error && (
        <Notice
          tone={daemon.state === 'down' ? 'bad' : 'warn'}
          title={daemon.state === 'down' ? 'It does not answer' : 'It has no figures'}
        >
          {daemon.error}
        </Notice>
      )}
      {Object.entries(daemon.waiting_for).map(([what, why]) => (
        <Notice key={what} tone="warn" title={`It waits for ${what}`}>
          {why}
        </Notice>
      ))}
      <Facts
        of={{
          State: <Badge tone={stateTones[daemon.state]}>{daemon.state}</Badge>,
          Address: daemon.url,
          Version: daemon.version,
          'Up for': daemon.started && duration(Date.now() - Date.parse(daemon.started)),
          Memory: daemon.memory_bytes ? mebibytes(daemon.memory_bytes) : undefined,
        }}
      />
      {daemon.state !== 'down' && (
        <>
          <Section title="Messages">
            <Table
              label="Counters"
              rows={Object.entries(daemon.counters).map(([name, total]) => ({
                name,
                total,
                perSecond: daemon.rates[name],
              }))}
              id={(c) => c.name}
              columns={[
                { title: 'Counter', cell: (c) => c.name },
                { title: 'Rate', kind: 'number', cell: (c) => (c.perSecond === undefined ? none : rate(c.perSecond)) },
                { title: 'Total', kind: 'number', cell: (c) => count(c.total) },
              ]}
              empty={<Empty title="Nothing has been counted" />}
            />
          </Section>
          <Section title="Drops">
            <Table
              label="Drops"
              rows={daemon.drops}
              id={(d) => `${d.part}/${d.reason}`}
              columns={[
                { title: 'Part', cell: (d) => d.part },
                { title: 'Reason', cell: (d) => d.reason },
                { title: 'Total', kind: 'number', cell: (d) => count(d.count) },
              ]}
              empty={<Empty title="Nothing has been dropped since it started" />}
            />
          </Section>
        </>
      )}
    </>
  );
}
