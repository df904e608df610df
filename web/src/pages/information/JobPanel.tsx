import { ics } from '../../api/ics';
import { useLive } from '../../api/queries';
import { Link, pageLink, useQueryString } from '../../router';
import { Confirm } from '../../ui/Confirm';
import { Loaded } from '../../ui/Loaded';
import { Notice } from '../../ui/Notice';
import { Panel, Section } from '../../ui/Page';
import { toast } from '../../ui/Toasts';
import { Chips, Facts, JsonView } from '../../ui/Values';
import { StatusBadge } from './StatusBadge';

export function JobPanel({ id }: { id: string }) {
  const query = useQueryString();
  const job = useLive(['job', id], async () => ({ ...(await ics.job(id)), ...(await ics.status(id)) }));
  const actions = job.data && (
    <>
      <Link className="button" href={query.link({ edit: '' })}>
        Edit
      </Link>
      <Confirm
        verb="Delete"
        what={`the job ${id}`}
        run={() => ics.remove(id)}
        onDone={() => {
          query.set({ job: null });
          toast(`Deleted ${id}`);
        }}
      >
        Its producers stop delivering to {job.data.job_owner}.
      </Confirm>
    </>
  );

  return (
    <Panel kind="Job" title={id} close={query.link({ job: null })} actions={actions}>
      <Loaded query={job} what="the job">
        {(j) => (
          <>
            {j.info_job_status === 'DISABLED' && (
              <Notice tone="warn" title="Nothing is delivered">
                {j.producers.length > 0
                  ? 'No producer has accepted the job. The log of ICS has their answers.'
                  : 'No producer supports its type.'}
              </Notice>
            )}
            <Facts
              of={{
                Status: <StatusBadge status={j.info_job_status} />,
                Type: <Link href={pageLink('information', { type: j.info_type_id })}>{j.info_type_id}</Link>,
                Owner: <Link href={pageLink('information', { owner: j.job_owner })}>{j.job_owner}</Link>,
                Producers: <Chips of={j.producers} />,
                'Results go to': j.job_result_uri,
                'Status goes to': j.status_notification_uri,
              }}
            />
            <Section title="Definition">
              <JsonView value={j.job_definition} />
            </Section>
          </>
        )}
      </Loaded>
    </Panel>
  );
}
