import './xapps.css';

import { useLive } from '../../api/queries';
import { manager, type XApp } from '../../api/xapps';
import { useQueryString } from '../../router';
import { Badge } from '../../ui/Badge';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Page, Section } from '../../ui/Page';
import { PagedTable } from '../../ui/Pager';
import type { Column } from '../../ui/Table';
import { Chips, none } from '../../ui/Values';
import { Routes } from './Routes';
import { XAppPanel } from './XAppPanel';

function Health({ instances }: XApp) {
  const running = instances.filter((i) => i.status === 'running').length;
  if (running === 0) return <Badge tone="bad">failed</Badge>;
  return (
    <Badge tone={running === instances.length ? 'good' : 'warn'}>
      {instances.length === 1 ? 'running' : `${running} of ${instances.length} running`}
    </Badge>
  );
}

const columns: Column<XApp>[] = [
  { title: 'xApp', cell: (x) => x.name },
  { title: 'State', cell: (x) => <Health {...x} /> },
  { title: 'Version', kind: 'extra', cell: (x) => x.version || none },
  {
    title: 'Policy types',
    kind: 'prose',
    cell: (x) => <Chips of={[...new Set(x.instances.flatMap((i) => i.policies ?? []))].map(String)} />,
  },
];

export default function XApps() {
  const query = useQueryString();
  const xapps = useLive(['xapps'], manager.xapps);
  const selected = query.get('xapp');
  return (
    <Page
      title="xApps"
      lead="What is registered in the Near-RT RIC, and where each message goes."
      panel={
        selected !== null &&
        xapps.data && <XAppPanel key={selected} name={selected} xapp={xapps.data.find((x) => x.name === selected)} />
      }
    >
      <Loaded query={xapps} what="the xApps">
        {(rows) => (
          <>
            <Section title="Registered">
              <PagedTable
                label="xApps"
                rows={rows}
                columns={columns}
                id={(x) => x.name}
                link={(x) => query.link({ xapp: x.name })}
                selected={selected}
                empty={
                  <Empty title="No xApp has registered">
                    Write one with <code>ricstack new xapp</code>. It registers when it starts.
                  </Empty>
                }
              />
            </Section>
            <Routes xapps={rows} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
