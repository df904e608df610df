import { type ReactNode, useState } from 'react';
import { requireAbsent } from '../../api/http';
import { ics, type Job } from '../../api/ics';
import { useOnce } from '../../api/queries';
import { SelectField, TextField } from '../../form/Field';
import { Form } from '../../form/Form';
import { useDocument } from '../../form/useDocument';
import type { JsonObject } from '../../json';
import { useQueryString } from '../../router';
import { Loaded } from '../../ui/Loaded';
import { Empty } from '../../ui/Notice';
import { Panel } from '../../ui/Page';
import { toast } from '../../ui/Toasts';

const blank = { job_definition: undefined, job_result_uri: '', status_notification_uri: '' };

export function NewJob() {
  const query = useQueryString();
  const types = useOnce(['info-types'], ics.typeIds);
  return (
    <Panel kind="Job" title="New job" close={query.link({ edit: null })}>
      <Loaded query={types} what="the types">
        {(ids) => {
          const type = ids.find((id) => id === query.get('type')) ?? ids[0];
          if (type === undefined)
            return <Empty title="There are no types yet">Producers register the types that they can deliver.</Empty>;
          return (
            <Editor
              key={type}
              types={ids}
              start={{ ...blank, id: '', info_type_id: type, job_owner: query.get('owner') ?? 'console' }}
            />
          );
        }}
      </Loaded>
    </Panel>
  );
}

export function EditJob({ id }: { id: string }) {
  const query = useQueryString();
  const job = useOnce(['job', id], () => ics.job(id));
  return (
    <Panel kind="Edit job" title={id} close={query.link({ edit: null })}>
      <Loaded query={job} what="the job">
        {(j) => <Editor start={{ ...j, id }} />}
      </Loaded>
    </Panel>
  );
}

type Draft = Job & { id: string };

/** Only a new job has types to choose from. */
function Editor({ start, types }: { start: Draft; types?: string[] }) {
  const [draft, setDraft] = useState(start);
  const type = useOnce(['info-type', draft.info_type_id], () => ics.type(draft.info_type_id));
  const bind = (member: Exclude<keyof Draft, 'job_definition'>) => ({
    member,
    value: draft[member],
    onChange: (value: string) => setDraft({ ...draft, [member]: value }),
  });
  return (
    <>
      <SelectField label="Type" {...bind('info_type_id')} options={types ?? [draft.info_type_id]} disabled={!types} />
      <Loaded query={type} what="the type’s schema">
        {({ job_data_schema }) => (
          <JobForm key={draft.info_type_id} draft={draft} schema={job_data_schema} isNew={types !== undefined}>
            <div className="pair">
              <TextField label="Job id" {...bind('id')} required disabled={!types} />
              <TextField label="Owner" {...bind('job_owner')} required />
            </div>
            <TextField
              label="Result URI"
              {...bind('job_result_uri')}
              hint="Producers deliver here, unless the definition says where."
            />
            <TextField
              label="Status notification URI"
              {...bind('status_notification_uri')}
              hint="ICS posts changes of the job’s status here."
            />
          </JobForm>
        )}
      </Loaded>
    </>
  );
}

function JobForm({
  draft,
  schema,
  isNew,
  children,
}: {
  draft: Draft;
  schema: JsonObject;
  isNew: boolean;
  children: ReactNode;
}) {
  const query = useQueryString();
  const { id, ...job } = draft;
  const definition = useDocument({
    title: 'Definition',
    schema,
    initial: job.job_definition,
    member: 'job_definition',
  });
  const submit = async () => {
    const job_definition = definition.read();
    if (isNew) await requireAbsent(ics.job(id), 'id');
    await ics.put(id, { ...job, job_definition });
    query.set({ job: id, edit: null }, { replace: true });
    toast(`Saved ${id}`);
  };
  return (
    <Form verb={isNew ? 'Create' : 'Save'} submit={submit} cancel={query.link({ edit: null })}>
      {children}
      {definition.editor}
    </Form>
  );
}
