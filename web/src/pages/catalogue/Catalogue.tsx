import { catalogue, type RApp } from '../../api/catalogue';
import { useLive } from '../../api/queries';
import { plural } from '../../format';
import { useQueryString } from '../../router';
import { Search, useMatch, useNoMatch } from '../../ui/Filters';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { NewLink, Page } from '../../ui/Page';
import { PagedTable } from '../../ui/Pager';
import type { Column } from '../../ui/Table';
import { none } from '../../ui/Values';
import { EditRApp, NewRApp, RAppPanel } from './RAppPanel';

const columns: Column<RApp>[] = [
  { title: 'Name', cell: (r) => r.name },
  { title: 'Version', cell: (r) => r.version },
  { title: 'Display name', cell: (r) => r.display_name ?? none },
  { title: 'Description', kind: 'extra', cell: (r) => r.description ?? none },
  { title: 'Registered', kind: 'number extra', cell: (r) => r.registrationDate },
];

export default function Catalogue() {
  const query = useQueryString();
  const all = useLive(['rapps'], catalogue.all, 10_000);
  const matches = useMatch();
  const noMatch = useNoMatch('search');
  const rows = all.data?.filter((r) => matches(r.name, r.display_name, r.description));

  const name = query.get('rapp');
  const editing = query.get('edit') !== null;
  const Selected = editing ? EditRApp : RAppPanel;

  return (
    <Page
      title="rApp catalogue"
      lead="The rApps that have made themselves known."
      actions={<NewLink href={query.link({ rapp: null, edit: '' })}>Register an rApp</NewLink>}
      panel={name !== null ? <Selected key={name} name={name} /> : editing && <NewRApp />}
    >
      <div className="filters">
        <Search label="Search the catalogue" />
        {rows && <output>{plural(rows.length, 'rApp')}</output>}
      </div>
      <Loaded query={all} what="the catalogue">
        {() => (
          <PagedTable
            label="rApps"
            rows={rows ?? []}
            columns={columns}
            id={(r) => r.name}
            link={(r) => query.link({ rapp: r.name, edit: null })}
            selected={name}
            empty={
              noMatch ?? (
                <Empty title="The catalogue is empty">rApps register through its API, or you can do it for them.</Empty>
              )
            }
          />
        )}
      </Loaded>
    </Page>
  );
}
