import { clip, count, words } from '../../format';
import { Link } from '../../router';
import { placeLabels } from './labels';
import { project } from './projection';
import { cellTones, type Watch } from './watch';

const [width, height] = [780, 600];
const [mostDrawn, mostLabelled] = [2000, 200];
const highlightMs = 8000;

export function Plot({ ran, selected, link }: { ran: Watch; selected: string | null; link: (cell: string) => string }) {
  const [cells, ues] = [ran.cells.slice(0, mostDrawn), ran.userEquipments.slice(0, mostDrawn)];
  const { at, gridKm, gridPixels } = project([...cells, ...ues], width, height, 56);
  const towers = new Map(cells.map((cell) => [cell.id, cell]));
  const moved = new Set(ran.events.filter((e) => ran.at - e.at < highlightMs).map((e) => e.ue));
  const halo = cells.length > 30 ? 18 : 44;

  // Earlier marks get the better places for their labels.
  const cellMarks = cells.map(({ id, currentState: { value }, ...position }) => {
    const failing = value === 'SLEEPING' || value === 'GOING_TO_SLEEP';
    const text = clip(id, 24) + (failing ? `: ${words(value)}` : '');
    return { key: `cell ${id}`, ...at(position), radius: 15, text, kind: `of-cell ${cellTones[value]}` };
  });
  const ueMarks = ues
    .toSorted((a, b) => Number(moved.has(b.id)) - Number(moved.has(a.id)))
    .map((ue) => ({
      key: `ue ${ue.id}`,
      ...at(ue),
      radius: 6,
      text: clip(ue.id, 24),
      kind: moved.has(ue.id) ? 'moved' : '',
    }));
  const labels = placeLabels([...cellMarks, ...ueMarks].slice(0, mostLabelled), width, height);

  return (
    <figure className="card plot">
      <svg className="drawing" viewBox={`0 0 ${width} ${height}`} role="group" aria-label="Plot of the cells and UEs">
        <pattern
          id="ran-grid"
          x={20}
          y={height - 20}
          width={gridPixels}
          height={gridPixels}
          patternUnits="userSpaceOnUse"
        >
          <path className="grid" d={`M0 ${gridPixels}V0H${gridPixels}`} />
        </pattern>
        <rect width={width} height={height} fill="url(#ran-grid)" />
        {cells.map((cell) => (
          <circle
            key={cell.id}
            className={`halo ${cellTones[cell.currentState.value]}`}
            cx={at(cell).x}
            cy={at(cell).y}
            r={halo}
          />
        ))}
        {ues.map((ue) => {
          const tower = towers.get(ue.cellId);
          if (!tower) return null;
          const [from, to] = [at(ue), at(tower)];
          const tone = moved.has(ue.id) ? 'info moved' : cellTones[tower.currentState.value];
          return <path key={ue.id} className={`attachment ${tone}`} d={`M${from.x} ${from.y}L${to.x} ${to.y}`} />;
        })}
        {cells.map((cell) => (
          <Link
            key={cell.id}
            href={link(cell.id)}
            aria-label={`${cell.id}: ${words(cell.currentState.value)}`}
            aria-current={cell.id === selected || undefined}
            tabIndex={-1}
          >
            <g
              className={`cell ${cellTones[cell.currentState.value]}`}
              transform={`translate(${at(cell).x} ${at(cell).y})`}
            >
              <title>{`${cell.id}: ${words(cell.currentState.value)}`}</title>
              <circle r={14} />
              <path d="M0-1.5L-3 7M0-1.5L3 7M-3-1a4 4 0 0 1 0-5M3-6a4 4 0 0 1 0 5M-6 1a7 7 0 0 1 0-9M6-8a7 7 0 0 1 0 9" />
            </g>
          </Link>
        ))}
        {ues.map((ue) => (
          <g
            key={ue.id}
            className={moved.has(ue.id) ? 'ue moved' : 'ue'}
            transform={`translate(${at(ue).x} ${at(ue).y})`}
            role="img"
          >
            <title>{`${ue.id} on ${ue.cellId}`}</title>
            <circle r={5} />
          </g>
        ))}
        {labels.map((label) => (
          <text key={label.key} className={`label ${label.kind}`} x={label.x} y={label.y + 4} aria-hidden>
            {label.text}
          </text>
        ))}
        <g className="scale" transform={`translate(20 ${height - 20})`}>
          <path d={`M0-5V0H${gridPixels}V-5`} />
          <text x={gridPixels + 8}>{gridKm < 1 ? `${Math.round(gridKm * 1000)} m` : `${count(gridKm)} km`}</text>
        </g>
      </svg>
      <figcaption className="muted">
        North is up. A line joins each UE to the cell that serves it. Point at a mark for its name.
        {Math.max(ran.cells.length, ran.userEquipments.length) > mostDrawn &&
          ` Only the first ${count(mostDrawn)} of each are drawn.`}
      </figcaption>
    </figure>
  );
}
