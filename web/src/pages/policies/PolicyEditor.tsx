import { type ReactNode, useState } from 'react';
import { agent, type Policy, type Ric } from '../../api/agent';
import { requireAbsent } from '../../api/http';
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

export function NewPolicy() {
  const query = useQueryString();
  const rics = useOnce(['rics'], async () => (await agent.rics()).filter((r) => r.policytype_ids.length > 0));
  return (
    <Panel kind="Policy" title="New policy" close={query.link({ edit: null })}>
      <Loaded query={rics} what="the RICs">
        {(all) => {
          // The list's filters say what the user has in mind.
          const type = query.get('type');
          const ric =
            all.find((r) => r.ric_id === query.get('ric')) ??
            all.find((r) => r.policytype_ids.some((id) => id === type)) ??
            all[0];
          if (!ric)
            return (
              <Empty title="No RIC offers a policy type">
                Create one in a RIC, and the agent finds it at its next check.
              </Empty>
            );
          const service_id = query.get('service') ?? 'console';
          return (
            <Editor
              rics={all}
              start={{ ...placeIn(ric, type), policy_id: '', service_id, transient: false, policy_data: undefined }}
            />
          );
        }}
      </Loaded>
    </Panel>
  );
}

export function EditPolicy({ id }: { id: string }) {
  const query = useQueryString();
  const policy = useOnce(['policy', id], () => agent.policy(id));
  return (
    <Panel kind="Edit policy" title={id} close={query.link({ edit: null })}>
      <Loaded query={policy} what="the policy">
        {(p) => <Editor start={p} />}
      </Loaded>
    </Panel>
  );
}

const placeIn = ({ ric_id, policytype_ids }: Ric, wanted: string | null) => ({
  ric_id,
  policytype_id: policytype_ids.find((id) => id === wanted) ?? policytype_ids[0] ?? '',
});

/** Only a new policy has RICs to choose from. */
function Editor({ start, rics }: { start: Policy; rics?: Ric[] }) {
  const [policy, setPolicy] = useState(start);
  const change = (changes: Partial<Policy>) => setPolicy({ ...policy, ...changes });
  const { ric_id, policytype_id } = policy;
  const schema = useOnce(['policy-type', policytype_id], () => agent.schema(policytype_id));

  const chooseRic = (id: string) => {
    const ric = rics?.find((r) => r.ric_id === id);
    if (ric) change(placeIn(ric, policytype_id));
  };
  const types = rics?.find((r) => r.ric_id === ric_id)?.policytype_ids ?? [policytype_id];

  return (
    <>
      <div className="pair">
        <SelectField
          label="RIC"
          value={ric_id}
          onChange={chooseRic}
          options={rics?.map((r) => r.ric_id) ?? [ric_id]}
          disabled={!rics}
        />
        <SelectField
          label="Type"
          value={policytype_id}
          onChange={(id) => change({ policytype_id: id })}
          options={types}
          disabled={!rics}
        />
      </div>
      <Loaded query={schema} what="the type’s schema">
        {(s) => (
          <PolicyForm key={policytype_id} policy={policy} schema={s} isNew={rics !== undefined}>
            <div className="pair">
              <TextField
                label="Policy id"
                member="policy_id"
                required
                disabled={!rics}
                value={policy.policy_id}
                onChange={(policy_id) => change({ policy_id })}
              />
              <TextField
                label="Service"
                member="service_id"
                value={policy.service_id}
                onChange={(service_id) => change({ service_id })}
              />
            </div>
            <TextField
              label="Status notification URI"
              member="status_notification_uri"
              hint="The RIC posts changes of the policy’s status here."
              value={policy.status_notification_uri ?? ''}
              onChange={(status_notification_uri) => change({ status_notification_uri })}
            />
            <label className="check">
              <input
                type="checkbox"
                checked={policy.transient}
                onChange={(e) => change({ transient: e.target.checked })}
              />
              Transient: do not put it back if the RIC loses it
            </label>
          </PolicyForm>
        )}
      </Loaded>
    </>
  );
}

function PolicyForm({
  policy,
  schema,
  isNew,
  children,
}: {
  policy: Policy;
  schema: JsonObject;
  isNew: boolean;
  children: ReactNode;
}) {
  const query = useQueryString();
  const content = useDocument({ title: 'Content', schema, initial: policy.policy_data, member: 'policy_data' });
  const submit = async () => {
    const policy_data = content.read();
    if (isNew) await requireAbsent(agent.policy(policy.policy_id), 'policy_id');
    await agent.put({ ...policy, policy_data });
    query.set({ policy: policy.policy_id, edit: null }, { replace: true });
    toast(`Saved ${policy.policy_id}`);
  };
  return (
    <Form verb={isNew ? 'Create' : 'Save'} submit={submit} cancel={query.link({ edit: null })}>
      {children}
      {content.editor}
    </Form>
  );
}
