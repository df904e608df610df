import { useOnce } from '../../api/queries';
import { manager, type XApp } from '../../api/xapps';
import { Link, pageLink, useQueryString } from '../../router';
import { Badge } from '../../ui/Badge';
import { Loaded } from '../../ui/Loaded';
import { Empty, Notice } from '../../ui/Notice';
import { Panel, Section } from '../../ui/Page';
import { pickTab, Tabs } from '../../ui/Tabs';
import { Chips, Facts, JsonView } from '../../ui/Values';
import { Configuration } from './Configuration';
import { Markdown } from './Markdown';

const tabs = { instances: 'Instances', configuration: 'Configuration', readme: 'Readme', descriptor: 'Descriptor' };
const views = { instances: Instances, configuration: Configuration, readme: Readme, descriptor: Descriptor };

export function XAppPanel({ name, xapp }: { name: string; xapp?: XApp }) {
  const query = useQueryString();
  const tab = pickTab(tabs, query.get('tab'));
  const View = views[tab];
  return (
    <Panel kind="xApp" title={name} close={query.link({ xapp: null, tab: null })}>
      {xapp ? (
        <>
          <Tabs label="About the xApp" tabs={tabs} current={tab} link={(t) => query.link({ tab: t })} />
          <View {...xapp} />
        </>
      ) : (
        <Empty title="No such xApp is registered" />
      )}
    </Panel>
  );
}

function Instances({ instances }: XApp) {
  return instances.map((i) => (
    <Section
      key={i.name}
      title={i.name}
      aside={<Badge tone={i.status === 'running' ? 'good' : 'bad'}>{i.status}</Badge>}
    >
      {i.failure && (
        <Notice tone="bad" title="It gets no messages">
          {i.failure}
        </Notice>
      )}
      <Facts
        of={{
          RMR: `${i.ip}:${i.port}`,
          HTTP: i.httpEndpoint,
          'Policy types': (
            <Chips
              of={(i.policies ?? []).map(String)}
              render={(type) => <Link href={pageLink('policies', { type })}>{type}</Link>}
            />
          ),
          Receives: <Chips of={i.rxMessages ?? []} />,
          Sends: <Chips of={i.txMessages ?? []} />,
        }}
      />
    </Section>
  ));
}

function Readme({ name }: XApp) {
  return (
    <Loaded query={useOnce(['readme', name], () => manager.readme(name))} what="the readme">
      {(text) => (text.trim() ? <Markdown text={text} /> : <Empty title="This xApp has no readme" />)}
    </Loaded>
  );
}

function Descriptor({ name }: XApp) {
  return (
    <Loaded query={useOnce(['descriptors'], manager.descriptors)} what="the descriptor">
      {(all) => <JsonView value={all.find((d) => d.metadata.xappName === name)?.config} />}
    </Loaded>
  );
}
