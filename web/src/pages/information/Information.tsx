import { useQueryString } from '../../router';
import { NewLink, Page } from '../../ui/Page';
import { pickTab, Tabs } from '../../ui/Tabs';
import { EditJob, NewJob } from './JobEditor';
import { JobList } from './JobList';
import { JobPanel } from './JobPanel';
import { Producers, Types } from './Supply';

const tabs = { jobs: 'Jobs', types: 'Types', producers: 'Producers' };
const views = { jobs: JobList, types: Types, producers: Producers };

export default function Information() {
  const query = useQueryString();
  const tab = pickTab(tabs, query.get('tab'));
  const View = views[tab];

  const id = query.get('job');
  const editing = query.get('edit') !== null;
  const Selected = editing ? EditJob : JobPanel;

  return (
    <Page
      title="Information"
      lead="The data that producers offer, and the jobs with which consumers order it."
      actions={<NewLink href={query.link({ job: null, edit: '' })}>New job</NewLink>}
      panel={id !== null ? <Selected key={id} id={id} /> : editing && <NewJob />}
    >
      <Tabs
        label="Views"
        tabs={tabs}
        current={tab}
        link={(name) => query.link({ tab: name, page: null, search: null })}
      />
      <View />
    </Page>
  );
}
