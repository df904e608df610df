import { useLive } from '../../api/queries';
import { manager, type XApp } from '../../api/xapps';
import { words } from '../../format';
import { Badge, type Tone } from '../../ui/Badge';
import { Search, useMatch, useNoMatch } from '../../ui/Filters';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Section } from '../../ui/Page';
import { PagedTable } from '../../ui/Pager';
import { Chips, Time } from '../../ui/Values';

const a1PolicyResponse = 20011;

const tableTones: Record<string, Tone> = { accepted: 'good', sent: 'good', pending: 'warn' };

export function Routes({ xapps }: { xapps: XApp[] }) {
  const table = useLive(['routes'], manager.routes);
  const matches = useMatch();
  const noMatch = useNoMatch('search');
  const names = new Map<string, string>(
    xapps.flatMap((x) => x.instances.map((i) => [`${i.ip}:${i.port}`, x.name] as const)),
  );
  for (const address of Object.values(table.data?.meids ?? {})) names.set(address, 'E2 termination');
  const mediator = table.data?.routes?.find((r) => r.type === a1PolicyResponse);
  if (mediator) names.set(mediator.to, 'A1 mediator');
  const named = (address: string) => (names.has(address) ? `${names.get(address) ?? ''} at ${address}` : address);
  const receivers = (to: string) => to.split(';').map((group) => group.split(',').map(named).join(' or '));

  return (
    <Loaded query={table} what="the routes">
      {({ routes, processes }) => (
        <>
          <Section title="RMR routes" aside={<Search label="Search the routes" />}>
            <PagedTable
              label="Routes"
              rows={(routes ?? []).filter((r) => matches(r.label, String(r.subId), ...receivers(r.to)))}
              id={(r) => `${r.type}/${r.subId}`}
              columns={[
                { title: 'Message type', cell: (r) => r.label },
                { title: 'Subscription', cell: (r) => (r.subId < 0 ? <span className="muted">any</span> : r.subId) },
                { title: 'Goes to', kind: 'prose', cell: (r) => <Chips of={receivers(r.to)} /> },
              ]}
              empty={noMatch ?? <Empty title="There are no routes" />}
            />
          </Section>
          <Section title="Who has this table">
            <PagedTable
              label="Processes"
              param="process-page"
              rows={processes}
              id={(p) => p.address}
              columns={[
                { title: 'Process', cell: (p) => named(p.address) },
                {
                  title: 'Table',
                  kind: 'prose',
                  cell: (p) => (
                    <>
                      <Badge tone={tableTones[p.table] ?? 'bad'}>{words(p.table)}</Badge> {p.detail}
                    </>
                  ),
                },
                { title: 'Since', kind: 'number extra', cell: (p) => <Time at={p.since} /> },
              ]}
              empty={<Empty title="No process has asked for it" />}
            />
          </Section>
        </>
      )}
    </Loaded>
  );
}
