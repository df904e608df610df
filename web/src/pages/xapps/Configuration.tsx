import { useOnce } from '../../api/queries';
import { manager, type XApp } from '../../api/xapps';
import { Form } from '../../form/Form';
import { useDocument } from '../../form/useDocument';
import { isObject, type JsonObject } from '../../json';
import { Confirm } from '../../ui/Confirm';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { toast } from '../../ui/Toasts';
import { JsonView } from '../../ui/Values';
import { changesOf, formOf } from './options';

export function Configuration({ name }: XApp) {
  const state = useOnce(['options', name], async () => {
    const [metadata, values] = await Promise.all([manager.metadata(name), manager.options(name)]);
    return { form: formOf(metadata), values: isObject(values) ? values : {} };
  });
  return (
    <Loaded query={state} what="the configuration">
      {({ form, values }) =>
        form ? (
          <Options key={state.dataUpdatedAt} name={name} {...form} values={values} reload={() => state.refetch()} />
        ) : (
          <>
            <Empty title="This xApp declares no options">
              They go under <code>config_options</code> in its metadata.
            </Empty>
            {Object.keys(values).length > 0 && <JsonView value={values} />}
          </>
        )
      }
    </Loaded>
  );
}

interface Props {
  name: string;
  schema: JsonObject;
  uiSchema: JsonObject;
  values: JsonObject;
  reload: () => Promise<unknown>;
}

function Options({ name, schema, uiSchema, values, reload }: Props) {
  const options = useDocument({ title: 'Options', schema, uiSchema, initial: values });
  const submit = async () => {
    const edited = options.read();
    if (!isObject(edited)) throw new Error('The options must be a JSON object.');
    await manager.setOptions(name, changesOf(values, edited));
    toast(`${name} has the new options`);
    await reload();
  };
  const reset = (
    <Confirm
      verb="Reset"
      what={`the options of ${name}`}
      run={() => manager.resetOptions(name)}
      onDone={() => void reload()}
    >
      It forgets what was set while it ran, and goes back to its file and its defaults.
    </Confirm>
  );
  return (
    <Form verb="Apply" submit={submit} more={reset}>
      {options.editor}
    </Form>
  );
}
