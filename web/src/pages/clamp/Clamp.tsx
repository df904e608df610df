import './clamp.css';

import { clamp, idText, type Instance, parseId } from '../../api/clamp';
import { useLive } from '../../api/queries';
import { words } from '../../format';
import { useQueryString } from '../../router';
import { Badge } from '../../ui/Badge';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { NewLink, Page, Section } from '../../ui/Page';
import { PagedTable } from '../../ui/Pager';
import { DefinitionPanel } from './DefinitionPanel';
import { InstancePanel } from './InstancePanel';
import { StateBadge } from './StateBadge';
import { originOf } from './states';
import { UploadPanel } from './UploadPanel';
import { Warnings } from './Warnings';

const closed = { definition: null, instance: null, upload: null, tab: null };

const originText = ({ definition }: Instance) => idText({ ...definition, name: originOf(definition.name) });

async function read() {
  const [nodes, instances] = await Promise.all([clamp.definitions(), clamp.instances()]);
  // An instance's own copy of its definition comes and goes with it.
  const used = new Set(instances.map((i) => idText(i.definition)));
  const definitions = nodes.filter((d) => originOf(d.name) === d.name || !used.has(idText(d)));
  return { definitions, instances, byOrigin: Map.groupBy(instances, originText) };
}

export default function Clamp() {
  const query = useQueryString();
  const state = useLive(['clamp'], read, 1500);
  const [definition, instance] = [query.get('definition'), query.get('instance')];

  let panel;
  if (query.get('upload') !== null) {
    panel = <UploadPanel />;
  } else if (instance !== null) {
    panel = <InstancePanel key={instance} id={parseId(instance)} />;
  } else if (definition !== null && state.data) {
    panel = (
      <DefinitionPanel
        key={definition}
        id={parseId(definition)}
        instances={state.data.byOrigin.get(definition)?.length ?? 0}
      />
    );
  }

  return (
    <Page
      title="CLAMP"
      lead="Commission a TOSCA template, make instances of it, and order them from state to state."
      actions={<NewLink href={query.link({ ...closed, upload: '' })}>Upload a template</NewLink>}
      panel={panel}
    >
      <Warnings />
      <Loaded query={state} what="CLAMP’s control loops">
        {({ definitions, instances, byOrigin }) => (
          <>
            <Section title="Templates">
              <PagedTable
                label="Templates"
                param="template-page"
                rows={definitions}
                id={idText}
                link={(d) => query.link({ ...closed, definition: idText(d) })}
                selected={definition}
                columns={[
                  { title: 'Definition', cell: (d) => d.name },
                  { title: 'Version', cell: (d) => d.version },
                  {
                    title: 'Elements',
                    kind: 'number extra',
                    cell: ({ properties }) => (Array.isArray(properties?.elements) ? properties.elements.length : 0),
                  },
                  { title: 'Instances', kind: 'number', cell: (d) => byOrigin.get(idText(d))?.length ?? 0 },
                ]}
                empty={<Empty title="Nothing is commissioned">Upload a TOSCA template to begin.</Empty>}
              />
            </Section>
            <Section title="Instances">
              <PagedTable
                label="Instances"
                rows={instances}
                id={idText}
                link={(i) => query.link({ ...closed, instance: idText(i) })}
                selected={instance}
                columns={[
                  { title: 'Instance', cell: (i) => i.name },
                  { title: 'State', cell: (i) => <StateBadge state={i.state} /> },
                  { title: 'Elements', cell: (i) => <Progress instance={i} /> },
                  { title: 'Definition', kind: 'extra', cell: originText },
                ]}
                empty={<Empty title="There are no instances">Open a template to make one.</Empty>}
              />
            </Section>
            <Participants />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Progress({ instance }: { instance: Instance }) {
  const elements = Object.values(instance.elements ?? {});
  const failed = elements.filter((e) => e.errorDetails).length;
  if (failed > 0)
    return (
      <Badge tone="bad">
        {failed} of {elements.length} failed
      </Badge>
    );
  return `${elements.filter((e) => e.state === instance.orderedState).length} of ${elements.length} ${words(instance.orderedState)}`;
}

function Participants() {
  return (
    <Section title="Participants">
      <Loaded query={useLive(['participants'], clamp.participants)} what="the participants">
        {(rows) => (
          <PagedTable
            label="Participants"
            param="participant-page"
            rows={rows}
            id={idText}
            columns={[
              { title: 'Participant', cell: (p) => p.name },
              {
                title: 'Health',
                cell: (p) => (
                  <Badge tone={p.healthStatus === 'HEALTHY' ? 'good' : 'bad'}>{words(p.healthStatus)}</Badge>
                ),
              },
              { title: 'Runs elements of the type', kind: 'extra', cell: (p) => idText(p.participantType) },
            ]}
            empty={<Empty title="No participant has registered">Without one, no instance can be started.</Empty>}
          />
        )}
      </Loaded>
    </Section>
  );
}
