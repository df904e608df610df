import './ran.css';

import { queryClient, useChange, useLive } from '../../api/queries';
import { type Cell, ran } from '../../api/ran';
import { words } from '../../format';
import { Link, pageLink, useQueryString } from '../../router';
import { Badge } from '../../ui/Badge';
import { Loaded } from '../../ui/Loaded';
import { Empty, Failure } from '../../ui/Notice';
import { Page, Section } from '../../ui/Page';
import { PagedTable } from '../../ui/Pager';
import { Timeline } from '../../ui/Timeline';
import { Chips } from '../../ui/Values';
import { Plot } from './Plot';
import { cellTones, watch, type Watch } from './watch';

const key = ['ran'];
const read = async () => watch(await ran.topology(), Date.now(), queryClient.getQueryData<Watch>(key));

export default function Ran() {
  const query = useQueryString();
  const state = useLive(key, read, 700);
  const selected = query.get('cell');
  const link = (cell: string) => query.link({ cell: cell === selected ? null : cell, 'ue-page': null });

  return (
    <Page
      title="RAN"
      lead="The simulated cells and UEs, live. Fail a cell, and watch the control loop move its emergency UEs away."
    >
      <Loaded query={state} what="the RAN">
        {(now) =>
          now.cells.length === 0 ? (
            <Empty title="The simulator has no cells">
              List them in its <code>TOPOLOGY_CELL_CONFIG_FILE</code>.
            </Empty>
          ) : (
            <div className="ran">
              <Plot ran={now} selected={selected} link={link} />
              <div>
                <Cells cells={now.cells} selected={selected} link={link} />
                <Section title="While you watched" aside={<Link href={pageLink('loops')}>The loops’ runs</Link>}>
                  {now.events.length === 0 && <p className="muted">Changes of state and handovers appear here.</p>}
                  <Timeline
                    label="Events"
                    moments={now.events.map(({ at, tone, text }) => ({ at, tone, title: text }))}
                  />
                </Section>
              </div>
              <Section
                title={selected === null ? 'UEs' : `UEs on ${selected}`}
                aside={selected !== null && <Link href={link(selected)}>Show all</Link>}
              >
                <PagedTable
                  label="UEs"
                  param="ue-page"
                  rows={now.userEquipments.filter((ue) => selected === null || ue.cellId === selected)}
                  id={(ue) => ue.id}
                  columns={[
                    { title: 'UE', cell: (ue) => ue.id },
                    { title: 'Cell', cell: (ue) => ue.cellId },
                    { title: 'In range', kind: 'prose', cell: (ue) => <Chips of={ue.cellsInRange} /> },
                  ]}
                  empty={<Empty title="There are none" />}
                />
              </Section>
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

/** A cell can fail only while it reports. */
async function fail({ id, currentState }: Cell) {
  if (currentState.value === 'INACTIVE') await ran.start(id);
  await ran.fail(id);
}

/** The simulator has no way from a failure back to health but through a stop. */
async function recover({ id }: Cell) {
  await ran.stop(id);
  await ran.start(id);
}

function Cells({ cells, selected, link }: { cells: Cell[]; selected: string | null; link: (cell: string) => string }) {
  const change = useChange((run: () => Promise<void>) => run());
  const buttons = (cell: Cell) => {
    const button = (verb: string, run: () => Promise<void>) => (
      <button
        className="small"
        aria-label={`${verb} ${cell.id}`}
        onClick={() => !change.isPending && change.mutate(run)}
      >
        {verb}
      </button>
    );
    const state = cell.currentState.value;
    return (
      <div className="actions end">
        {state === 'INACTIVE' ? button('Start', () => ran.start(cell.id)) : button('Stop', () => ran.stop(cell.id))}
        {state === 'INACTIVE' || state === 'ACTIVE'
          ? button('Fail', () => fail(cell))
          : button('Recover', () => recover(cell))}
      </div>
    );
  };
  return (
    <Section title="Cells">
      {change.error && <Failure error={change.error} title="The cell was not changed" />}
      <PagedTable
        label="Cells"
        rows={cells}
        id={(c) => c.id}
        link={(c) => link(c.id)}
        selected={selected}
        columns={[
          { title: 'Cell', cell: (c) => c.id },
          {
            title: 'State',
            cell: ({ currentState: { value } }) => <Badge tone={cellTones[value]}>{words(value)}</Badge>,
          },
          { title: 'UEs', kind: 'number extra', cell: (c) => c.connectedUserEquipments.length },
          { title: 'Change', kind: 'number', cell: buttons },
        ]}
      />
    </Section>
  );
}
