import { clamp, type Id, idText, type Properties, type Template } from '../../api/clamp';
import { useLive, useOnce } from '../../api/queries';
import { plural } from '../../format';
import { exactJson, Format } from '../../form/exactJson';
import { Form } from '../../form/Form';
import { useDocument } from '../../form/useDocument';
import { useQueryString } from '../../router';
import { Confirm } from '../../ui/Confirm';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Panel } from '../../ui/Page';
import { pickTab, Tabs } from '../../ui/Tabs';
import { toast } from '../../ui/Toasts';
import { JsonView } from '../../ui/Values';
import { formOf, withEdits } from './properties';

const tabs = { template: 'Template', common: 'Common properties', instance: 'New instance' };

export function DefinitionPanel({ id, instances }: { id: Id; instances: number }) {
  const query = useQueryString();
  const tab = pickTab(tabs, query.get('tab'));
  const blocked = instances > 0 ? `Delete its ${plural(instances, 'instance')} first.` : undefined;
  const decommission = (
    <Confirm
      verb="Decommission"
      what={idText(id)}
      blocked={blocked}
      run={() => clamp.decommission(id)}
      onDone={() => {
        query.set({ definition: null, tab: null });
        toast(`Decommissioned ${id.name}`);
      }}
    >
      The definition is removed, with the elements that no other definition lists.
    </Confirm>
  );

  return (
    <Panel
      kind={`Template ${id.version}`}
      title={id.name}
      close={query.link({ definition: null, tab: null })}
      actions={decommission}
    >
      <Tabs label="About the template" tabs={tabs} current={tab} link={(name) => query.link({ tab: name })} />
      {tab === 'template' ? (
        <Source id={id} />
      ) : tab === 'common' && blocked ? (
        <Empty title="Common properties are fixed while there are instances">{blocked}</Empty>
      ) : (
        <Editor key={tab} id={id} common={tab === 'common'} />
      )}
    </Panel>
  );
}

function Source({ id }: { id: Id }) {
  return (
    <Loaded query={useLive(['template', id], () => clamp.template(id), 10_000)} what="the template">
      {(template) => <JsonView value={template} format={exactJson.pretty} />}
    </Loaded>
  );
}

interface Target {
  id: Id;
  common: boolean;
}

function Editor({ id, common }: Target) {
  const both = useOnce(['properties', id, common], () =>
    Promise.all([clamp.template(id), clamp.properties(id, common)]),
  );
  return (
    <Loaded query={both} what="the properties">
      {([template, listed]) => <PropertyForm {...{ id, common, template, listed }} />}
    </Loaded>
  );
}

function PropertyForm({ id, common, template, listed }: Target & { template: Template; listed: Properties }) {
  const query = useQueryString();
  const { schema, values } = formOf(template, listed);
  const properties = useDocument({
    title: common ? 'Shared by all instances' : 'This instance’s own properties',
    schema,
    initial: values,
  });
  const submit = async () => {
    const edited = withEdits(template, listed, properties.read());
    if (common) {
      await clamp.commission(edited);
      query.set({ tab: null });
      toast(`Saved ${id.name}`);
      return;
    }
    const [instance] = (await clamp.instantiate(id, edited)).affectedInstanceProperties;
    query.set({ definition: null, tab: null, instance: instance && idText(instance) });
  };
  return (
    <Form verb={common ? 'Save' : 'Create instance'} submit={submit}>
      {Object.keys(listed).length > 0 ? (
        <Format value={exactJson}>{properties.editor}</Format>
      ) : (
        <p className="muted">The template has no such properties.</p>
      )}
    </Form>
  );
}
