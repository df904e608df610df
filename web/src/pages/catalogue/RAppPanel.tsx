import { useState } from 'react';
import { catalogue, type RApp } from '../../api/catalogue';
import { requireAbsent } from '../../api/http';
import { useLive, useOnce } from '../../api/queries';
import { Field, TextField } from '../../form/Field';
import { Form } from '../../form/Form';
import { Link, pageLink, useQueryString } from '../../router';
import { Confirm } from '../../ui/Confirm';
import { Loaded } from '../../ui/Loaded';
import { Panel } from '../../ui/Page';
import { toast } from '../../ui/Toasts';
import { Facts } from '../../ui/Values';

export function RAppPanel({ name }: { name: string }) {
  const query = useQueryString();
  const rapp = useLive(['rapp', name], () => catalogue.one(name));
  const actions = rapp.data && (
    <>
      <Link className="button" href={query.link({ edit: '' })}>
        Edit
      </Link>
      <Confirm
        verb="Delete"
        what={`${name} from the catalogue`}
        run={() => catalogue.remove(name)}
        onDone={() => {
          query.set({ rapp: null });
          toast(`Deleted ${name}`);
        }}
      >
        Its policies and jobs stay.
      </Confirm>
    </>
  );
  return (
    <Panel kind="rApp" title={name} close={query.link({ rapp: null })} actions={actions}>
      <Loaded query={rapp} what="the rApp">
        {(r) => (
          <Facts
            of={{
              'Display name': r.display_name,
              Version: r.version,
              Description: r.description,
              Registered: r.registrationDate,
              'Under its name': (
                <>
                  <Link href={pageLink('policies', { service: name })}>Policies</Link> ·{' '}
                  <Link href={pageLink('information', { owner: name })}>Jobs</Link>
                </>
              ),
            }}
          />
        )}
      </Loaded>
    </Panel>
  );
}

export function NewRApp() {
  return (
    <Panel kind="rApp" title="Register an rApp" close={useQueryString().link({ edit: null })}>
      <Editor />
    </Panel>
  );
}

export function EditRApp({ name }: { name: string }) {
  return (
    <Panel kind="Edit rApp" title={name} close={useQueryString().link({ edit: null })}>
      <Loaded query={useOnce(['rapp', name], () => catalogue.one(name))} what="the rApp">
        {(r) => <Editor stored={r} />}
      </Loaded>
    </Panel>
  );
}

function Editor({ stored }: { stored?: RApp }) {
  const query = useQueryString();
  const [draft, setDraft] = useState({ name: '', version: '', display_name: '', description: '', ...stored });
  const bind = (member: 'name' | 'version' | 'display_name') => ({
    member,
    value: draft[member],
    onChange: (value: string) => setDraft({ ...draft, [member]: value }),
  });
  const submit = async () => {
    const { name, version, display_name, description } = draft;
    if (!stored) await requireAbsent(catalogue.one(name), 'name');
    await catalogue.put(name, { version, display_name, description });
    query.set({ rapp: name, edit: null }, { replace: true });
    toast(`Saved ${name}`);
  };
  return (
    <Form verb={stored ? 'Save' : 'Register'} submit={submit} cancel={query.link({ edit: null })}>
      <div className="pair">
        <TextField label="Name" {...bind('name')} required disabled={stored !== undefined} />
        <TextField label="Version" {...bind('version')} required />
      </div>
      <TextField label="Display name" {...bind('display_name')} />
      <Field label="Description" member="description">
        {(wiring) => (
          <textarea
            {...wiring}
            rows={4}
            value={draft.description}
            onChange={(e) => setDraft({ ...draft, description: e.target.value })}
          />
        )}
      </Field>
    </Form>
  );
}
