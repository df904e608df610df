import { ics, type JobSummary } from '../../api/ics';
import { useLive, useLivePage } from '../../api/queries';
import { plural } from '../../format';
import { useQueryString } from '../../router';
import { Choice, Search, useNoMatch } from '../../ui/Filters';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Pager, useWindow } from '../../ui/Pager';
import { type Column, Table } from '../../ui/Table';
import { Time } from '../../ui/Values';
import { StatusBadge } from './StatusBadge';

const columns: Column<JobSummary>[] = [
  { title: 'Job', cell: (j) => j.info_job_identity },
  { title: 'Status', cell: (j) => <StatusBadge status={j.info_job_status} /> },
  { title: 'Type', cell: (j) => j.info_type_id },
  { title: 'Owner', kind: 'extra', cell: (j) => j.job_owner },
  { title: 'Changed', kind: 'number extra', cell: (j) => <Time at={j.last_updated} /> },
];

export function JobList() {
  const query = useQueryString();
  const params = {
    infoTypeId: query.get('type'),
    owner: query.get('owner'),
    search: query.get('search'),
    ...useWindow(),
  };
  const page = useLivePage(['job-page', params], () => ics.page(params));
  const types = useLive(['info-types'], ics.typeIds, 10_000).data ?? [];
  const noMatch = useNoMatch('type', 'owner', 'search');

  return (
    <>
      <div className="filters">
        <Search label="Search by id" />
        <Search label="Owner’s whole name" param="owner" />
        <Choice label="Type" param="type" values={types} />
        {page.data && <output>{plural(page.data.total, 'job')}</output>}
      </div>
      <Loaded query={page} what="the jobs">
        {({ total, jobs }) => (
          <Table
            label="Jobs"
            rows={jobs}
            columns={columns}
            id={(j) => j.info_job_identity}
            link={(j) => query.link({ job: j.info_job_identity, edit: null })}
            selected={query.get('job')}
            footer={<Pager total={total} settled={!page.isPlaceholderData} />}
            empty={
              noMatch ?? <Empty title="There are no jobs yet">A job orders one type of data from its producers.</Empty>
            }
          />
        )}
      </Loaded>
    </>
  );
}
