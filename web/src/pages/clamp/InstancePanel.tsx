import { clamp, type Id, idText, type Instance, type Order } from '../../api/clamp';
import { useChange, useLive } from '../../api/queries';
import { words } from '../../format';
import { Link, useQueryString } from '../../router';
import { Confirm } from '../../ui/Confirm';
import { Loaded } from '../../ui/Loaded';
import { Empty, Failure, Notice } from '../../ui/Notice';
import { Panel, Section } from '../../ui/Page';
import { toast } from '../../ui/Toasts';
import { Facts } from '../../ui/Values';
import { StateBadge } from './StateBadge';
import { ordersFor, originOf, states, tones } from './states';

export function InstancePanel({ id }: { id: Id }) {
  const query = useQueryString();
  const found = useLive(['instance', id], () => clamp.instances(id), 1000);
  const instance = found.data?.[0];
  const remove = instance && (
    <Confirm
      verb="Delete"
      what={`the instance ${id.name}`}
      blocked={instance.state === 'UNINITIALISED' ? undefined : 'Only an uninitialised instance can be deleted.'}
      run={() => clamp.remove(instance)}
      onDone={() => {
        query.set({ instance: null });
        toast(`Deleted ${id.name}`);
      }}
    >
      Its own property values go with it.
    </Confirm>
  );
  return (
    <Panel kind={`Instance ${id.version}`} title={id.name} close={query.link({ instance: null })} actions={remove}>
      <Loaded query={found} what="the instance">
        {() => (instance ? <Details instance={instance} /> : <Empty title="There is no such instance" />)}
      </Loaded>
    </Panel>
  );
}

function Details({ instance }: { instance: Instance }) {
  const query = useQueryString();
  const order = useChange((state: Order) => clamp.order(instance, state));
  const allowed = ordersFor(instance);
  const definition = idText({ ...instance.definition, name: originOf(instance.definition.name) });
  const elements = Object.values(instance.elements ?? {}).sort((a, b) =>
    a.definition.name.localeCompare(b.definition.name),
  );

  return (
    <>
      <Facts
        of={{
          State: <StateBadge state={instance.state} />,
          Definition: <Link href={query.link({ instance: null, definition })}>{definition}</Link>,
          Description: instance.description,
        }}
      />
      <Section title="Change the state">
        <div className="orders">
          {states.map((state) => (
            <button
              key={state}
              className={tones[state]}
              aria-pressed={state === instance.state}
              // Not "disabled", which would take the focus from the button that was just pressed.
              aria-disabled={!allowed.includes(state)}
              onClick={() => allowed.includes(state) && !order.isPending && order.mutate(state)}
            >
              {words(state)}
            </button>
          ))}
        </div>
        {order.error && <Failure error={order.error} title="The order was refused" />}
        {instance.errorDetails && (
          <Notice tone="bad" title="The runtime has given up on the order">
            {instance.errorDetails}
          </Notice>
        )}
      </Section>
      <Section title="Elements">
        <ul className="card elements" aria-label="Element states">
          {elements.map((e) => (
            <li key={e.id}>
              <div>
                <strong>{originOf(e.definition.name)}</strong>
                <p className="muted">
                  {e.participantId?.name
                    ? `Run by ${e.participantId.name}`
                    : 'It gets a participant at the first order'}
                </p>
              </div>
              <StateBadge state={e.state} />
              {e.errorDetails && <p className="fault">{e.errorDetails}</p>}
            </li>
          ))}
        </ul>
      </Section>
    </>
  );
}
