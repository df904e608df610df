import { agent } from '../../api/agent';
import { useLive } from '../../api/queries';
import { Link, pageLink, useQueryString } from '../../router';
import { Confirm } from '../../ui/Confirm';
import { Loaded } from '../../ui/Loaded';
import { Panel, Section } from '../../ui/Page';
import { toast } from '../../ui/Toasts';
import { Facts, JsonView } from '../../ui/Values';
import { Journey } from './Journey';

export function PolicyPanel({ id }: { id: string }) {
  const query = useQueryString();
  const policy = useLive(['policy', id], () => agent.policy(id));
  const actions = policy.data && (
    <>
      <Link className="button" href={query.link({ edit: '' })}>
        Edit
      </Link>
      <Confirm
        verb="Delete"
        what={`the policy ${id}`}
        run={() => agent.remove(id)}
        onDone={() => {
          query.set({ policy: null });
          toast(`Deleted ${id}`);
        }}
      >
        It is taken out of {policy.data.ric_id}, whose xApps stop enforcing it.
      </Confirm>
    </>
  );
  const filter = (param: string, value: string) =>
    value && <Link href={pageLink('policies', { [param]: value })}>{value}</Link>;

  return (
    <Panel kind="Policy" title={id} close={query.link({ policy: null })} actions={actions}>
      <Loaded query={policy} what="the policy">
        {(p) => (
          <>
            <Journey id={id} />
            <Section title="Details">
              <Facts
                of={{
                  RIC: filter('ric', p.ric_id),
                  Type: filter('type', p.policytype_id),
                  Service: filter('service', p.service_id),
                  'Status goes to': p.status_notification_uri,
                }}
              />
              <JsonView value={p.policy_data} />
            </Section>
          </>
        )}
      </Loaded>
    </Panel>
  );
}
