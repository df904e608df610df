import { agent, type PolicySummary } from '../../api/agent';
import { useLivePage } from '../../api/queries';
import { plural } from '../../format';
import { useQueryString } from '../../router';
import { Choice, Search, useNoMatch } from '../../ui/Filters';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Pager, useWindow } from '../../ui/Pager';
import { type Column, Table } from '../../ui/Table';
import { none, Time } from '../../ui/Values';
import type { Fleet } from './Groups';

const columns: Column<PolicySummary>[] = [
  { title: 'Policy', cell: (p) => p.policy_id },
  { title: 'RIC', cell: (p) => p.ric_id },
  { title: 'Type', cell: (p) => p.policytype_id || none },
  { title: 'Service', cell: (p) => p.service_id || none },
  { title: 'Kept', kind: 'extra', cell: (p) => (p.transient ? 'transient' : 'durable') },
  { title: 'Changed', kind: 'number extra', cell: (p) => <Time at={p.last_modified} /> },
];

export function PolicyList({ rics: { data: rics = [] }, counts = [] }: Fleet) {
  const query = useQueryString();
  const params = {
    ric_id: query.get('ric'),
    policytype_id: query.get('type'),
    service_id: query.get('service'),
    search: query.get('search'),
    ...useWindow(),
  };
  const page = useLivePage(['policy-page', params], () => agent.page(params));
  const noMatch = useNoMatch('ric', 'type', 'service', 'search');

  return (
    <>
      <div className="filters">
        <Search label="Search by id" />
        <Choice label="RIC" param="ric" values={[...rics, ...counts].map((r) => r.ric_id)} />
        <Choice
          label="Type"
          param="type"
          values={[...rics.flatMap((r) => r.policytype_ids), ...counts.map((c) => c.policytype_id)]}
        />
        <Choice label="Service" param="service" values={counts.map((c) => c.service_id).filter(Boolean)} />
        {page.data && <output>{plural(page.data.total, 'policy', 'policies')}</output>}
      </div>
      <Loaded query={page} what="the policies">
        {({ total, policies }) => (
          <Table
            label="Policies"
            rows={policies}
            columns={columns}
            id={(p) => p.policy_id}
            link={(p) => query.link({ policy: p.policy_id, edit: null })}
            selected={query.get('policy')}
            footer={<Pager total={total} settled={!page.isPlaceholderData} />}
            empty={
              noMatch ?? (
                <Empty title="There are no policies yet">
                  rApps put them through the agent’s API, and so can you, with New policy.
                </Empty>
              )
            }
          />
        )}
      </Loaded>
    </>
  );
}
