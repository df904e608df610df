import { agent } from '../../api/agent';
import { useLive } from '../../api/queries';
import { useQueryString } from '../../router';
import { NewLink, Page } from '../../ui/Page';
import { pickTab, Tabs } from '../../ui/Tabs';
import { Rics, Services, Types } from './Groups';
import { EditPolicy, NewPolicy } from './PolicyEditor';
import { PolicyList } from './PolicyList';
import { PolicyPanel } from './PolicyPanel';

const tabs = { policies: 'Policies', rics: 'RICs', types: 'Types', services: 'Services' };
const views = { policies: PolicyList, rics: Rics, types: Types, services: Services };

export default function Policies() {
  const query = useQueryString();
  const rics = useLive(['rics'], agent.rics);
  const counts = useLive(['policy-counts'], agent.counts, 10_000).data;
  const tab = pickTab(tabs, query.get('tab'));
  const View = views[tab];

  const id = query.get('policy');
  const editing = query.get('edit') !== null;
  const Selected = editing ? EditPolicy : PolicyPanel;

  return (
    <Page
      title="Policies"
      lead="The A1 policies that the agent keeps in force, and how far each has got."
      actions={<NewLink href={query.link({ policy: null, edit: '' })}>New policy</NewLink>}
      panel={id !== null ? <Selected key={id} id={id} /> : editing && <NewPolicy />}
    >
      <Tabs
        label="Views"
        tabs={tabs}
        current={tab}
        link={(name) => query.link({ tab: name, page: null, search: null })}
      />
      <View rics={rics} counts={counts} />
    </Page>
  );
}
