// Types and producers. ICS lists only their ids, so the details are read for the rows in view.

import { ics } from '../../api/ics';
import { useLivePage } from '../../api/queries';
import { count } from '../../format';
import { Link, pageLink, useQueryString } from '../../router';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Pager, useWindow } from '../../ui/Pager';
import { Table } from '../../ui/Table';
import { Chips } from '../../ui/Values';
import { StatusBadge } from './StatusBadge';

function useDetails<T>(key: string, list: () => Promise<string[]>, read: (id: string) => Promise<T>) {
  const { offset, limit } = useWindow();
  return useLivePage([key, offset], async () => {
    const ids = await list();
    const rows = await Promise.all(ids.slice(offset, offset + limit).map(async (id) => ({ id, ...(await read(id)) })));
    return { total: ids.length, rows };
  });
}

const jobsOf = (type: string) => pageLink('information', { type });

export function Types() {
  const query = useQueryString();
  const types = useDetails('type-details', ics.typeIds, async (id) => ({
    ...(await ics.type(id)),
    jobs: (await ics.page({ infoTypeId: id, limit: 1 })).total,
  }));
  return (
    <Loaded query={types} what="the types">
      {({ total, rows }) => (
        <Table
          label="Information types"
          rows={rows}
          id={(t) => t.id}
          link={(t) => jobsOf(t.id)}
          columns={[
            { title: 'Type', cell: (t) => t.id },
            { title: 'Status', cell: (t) => <StatusBadge status={t.type_status} /> },
            { title: 'Producers', kind: 'number', cell: (t) => count(t.no_of_producers) },
            { title: 'Jobs', kind: 'number', cell: (t) => count(t.jobs) },
            {
              title: 'Order',
              kind: 'number',
              cell: (t) => <Link href={query.link({ type: t.id, job: null, edit: '' })}>New job</Link>,
            },
          ]}
          footer={<Pager total={total} />}
          empty={<Empty title="There are no types yet">Producers register the types that they can deliver.</Empty>}
        />
      )}
    </Loaded>
  );
}

export function Producers() {
  const producers = useDetails('producer-details', ics.producerIds, ics.producer);
  return (
    <Loaded query={producers} what="the producers">
      {({ total, rows }) => (
        <Table
          label="Producers"
          rows={rows}
          id={(p) => p.id}
          columns={[
            { title: 'Producer', cell: (p) => p.id },
            { title: 'Status', cell: (p) => <StatusBadge status={p.operational_state} /> },
            {
              title: 'Types',
              kind: 'prose',
              cell: (p) => <Chips of={p.supported_info_types} render={(id) => <Link href={jobsOf(id)}>{id}</Link>} />,
            },
            { title: 'Gets its jobs at', kind: 'extra', cell: (p) => p.info_job_callback_url },
          ]}
          footer={<Pager total={total} />}
          empty={<Empty title="No producer has registered">Without one, every job is disabled.</Empty>}
        />
      )}
    </Loaded>
  );
}
