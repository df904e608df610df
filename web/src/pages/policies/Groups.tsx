// The policies by RIC, by type and by service. Each row leads to its policies.

import type { UseQueryResult } from '@tanstack/react-query';
import { agent, type PolicyCount, type Ric } from '../../api/agent';
import { useLive } from '../../api/queries';
import { count, duration, words } from '../../format';
import { pageLink } from '../../router';
import { Badge } from '../../ui/Badge';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { PagedTable } from '../../ui/Pager';
import { Chips, none } from '../../ui/Values';

export interface Fleet {
  rics: UseQueryResult<Ric[]>;
  counts?: PolicyCount[];
}

function tally(counts: PolicyCount[] | undefined, by: Exclude<keyof PolicyCount, 'policies'>) {
  const totals = new Map<string, number>();
  for (const c of counts ?? []) totals.set(c[by], (totals.get(c[by]) ?? 0) + c.policies);
  return {
    /** These ids, and any other that a policy has. */
    idsWith: (ids: string[]) => [...new Set([...ids, ...totals.keys()])].sort(),
    of: (id: string) => (counts ? count(totals.get(id) ?? 0) : none),
  };
}

const ricTone = (state: string) => (state === 'UNAVAILABLE' ? 'bad' : state === 'SYNCHRONIZING' ? 'warn' : 'good');

export function Rics({ rics, counts }: Fleet) {
  const policies = tally(counts, 'ric_id');
  return (
    <Loaded query={rics} what="the RICs">
      {(rows) => (
        <PagedTable
          label="RICs"
          rows={rows}
          id={(r) => r.ric_id}
          link={(r) => pageLink('policies', { ric: r.ric_id })}
          columns={[
            { title: 'RIC', cell: (r) => r.ric_id },
            {
              title: 'State',
              kind: 'prose',
              cell: (r) => (
                <>
                  <Badge tone={ricTone(r.state)}>{words(r.state)}</Badge> {r.problem}
                </>
              ),
            },
            { title: 'Speaks', cell: (r) => r.dialect ?? none },
            {
              title: 'Types',
              kind: 'prose',
              cell: (r) => <Chips of={r.policytype_ids} render={(id) => id || '(none)'} />,
            },
            { title: 'Managed elements', kind: 'extra', cell: (r) => <Chips of={r.managed_element_ids} /> },
            { title: 'Policies', kind: 'number', cell: (r) => policies.of(r.ric_id) },
          ]}
          empty={<Empty title="The agent has no RICs">List them in its configuration file.</Empty>}
        />
      )}
    </Loaded>
  );
}

export function Types({ rics, counts }: Fleet) {
  const policies = tally(counts, 'policytype_id');
  return (
    <Loaded query={rics} what="the policy types">
      {(all) => (
        <PagedTable
          label="Policy types"
          rows={policies.idsWith(all.flatMap((r) => r.policytype_ids))}
          id={String}
          link={(type) => pageLink('policies', { type })}
          columns={[
            { title: 'Type', cell: (id) => id || '(none)' },
            {
              title: 'Offered by',
              kind: 'prose',
              cell: (id) => <Chips of={all.filter((r) => r.policytype_ids.includes(id)).map((r) => r.ric_id)} />,
            },
            { title: 'Policies', kind: 'number', cell: policies.of },
          ]}
          empty={
            <Empty title="No RIC offers a policy type">
              Create one in a RIC, and the agent finds it at its next check.
            </Empty>
          }
        />
      )}
    </Loaded>
  );
}

export function Services({ counts }: Fleet) {
  const policies = tally(counts, 'service_id');
  const services = useLive(['services'], async () => new Map((await agent.services()).map((s) => [s.service_id, s])));
  return (
    <Loaded query={services} what="the services">
      {(registered) => (
        <PagedTable
          label="Services"
          rows={policies
            .idsWith([...registered.keys()])
            .filter(Boolean)
            .map((id) => ({ id, service: registered.get(id) }))}
          id={(row) => row.id}
          link={(row) => pageLink('policies', { service: row.id })}
          columns={[
            { title: 'Service', cell: (row) => row.id },
            {
              title: 'Expires',
              cell: ({ service }) => {
                if (!service) return <span className="muted">never; it is not registered</span>;
                const seconds = service.keep_alive_interval_seconds;
                return seconds > 0 ? `after ${duration(seconds * 1000)} of silence` : 'never';
              },
            },
            {
              title: 'Silent for',
              cell: ({ service }) => (service ? duration(service.time_since_last_activity_seconds * 1000) : none),
            },
            {
              title: 'Callback',
              kind: 'extra',
              cell: ({ service }) => (service?.callback_url ? service.callback_url : none),
            },
            { title: 'Policies', kind: 'number', cell: (row) => policies.of(row.id) },
          ]}
          empty={<Empty title="There are no services yet">A service is the rApp that owns a policy.</Empty>}
        />
      )}
    </Loaded>
  );
}
