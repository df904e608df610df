import type { DiagramEntry } from '../../api/gateway';
import { clip, count, rate } from '../../format';
import { Link } from '../../router';
import { box, brokers, bus, layout, type Place, width, type Wire } from './layout';
import { type Reading, stateTones, trouble } from './rates';

interface Props {
  entries: DiagramEntry[];
  daemons: Reading[];
  selected: string | null;
  link: (name: string) => string;
}

export function Diagram({ entries, daemons, selected, link }: Props) {
  const byName = new Map(daemons.map((d) => [d.name, d]));
  const { places, zones, wires, height } = layout(entries, [...byName.keys()]);
  const wireClass = ({ ends, meter }: Wire) => {
    if (!ends.every((name) => byName.has(name))) return 'wire absent';
    if (ends.some((name) => byName.get(name)?.state === 'down')) return 'wire broken';
    const rates = Object.entries((meter && byName.get(meter[0])?.rates) ?? {});
    return rates.some(([counter, n]) => n > 0 && meter?.[1].test(counter)) ? 'wire live' : 'wire';
  };
  const infra = byName.get(brokers);

  return (
    <div className="card scroll">
      <svg className="drawing stack" viewBox={`0 0 ${width} ${height}`} role="group" aria-label="Diagram of the stack">
        <marker
          id="stack-arrow"
          viewBox="0 0 8 8"
          refX="7"
          refY="4"
          markerWidth="8"
          markerHeight="8"
          markerUnits="userSpaceOnUse"
          orient="auto"
        >
          <path d="M1 1l6 3-6 3z" />
        </marker>
        {zones.map((z) => (
          <g key={z.name} className="zone">
            <rect x={z.x} y={z.y} width={z.width} height={z.height} rx={10} />
            <text x={z.x + 10} y={z.y + 17}>
              {z.name}
            </text>
          </g>
        ))}
        {wires.map((w) => (
          <path
            key={w.ends.join()}
            className={wireClass(w)}
            d={w.path}
            markerEnd={w.ends.length > 1 ? 'url(#stack-arrow)' : undefined}
          />
        ))}
        {wires.map(
          ({ label }) =>
            label && (
              <text key={label.text} className="wire-label" x={label.x} y={label.y + 4}>
                {label.text}
              </text>
            ),
        )}
        <g className={`bus ${infra ? stateTones[infra.state] : 'good'}`}>
          <rect x={10} y={bus.y} width={width - 20} height={bus.height} rx={bus.height / 2} />
          <text x={width / 2} y={bus.y + 17}>
            Kafka{infra && infra.state !== 'ready' && `: ${infra.state}`}
          </text>
        </g>
        {places.map((place) => (
          <Node
            key={place.name}
            place={place}
            daemon={byName.get(place.name)}
            href={link(place.name)}
            selected={place.name === selected}
          />
        ))}
      </svg>
    </div>
  );
}

function summary(daemon: Reading) {
  if (daemon.state === 'down') return 'down';
  if (daemon.state === 'waiting') return `waits for ${Object.keys(daemon.waiting_for).join(', ')}`;
  const traffic = daemon.traffic.at(-1);
  return !traffic ? 'ready' : rate(traffic);
}

function Node({ place, daemon, href, selected }: { place: Place; daemon?: Reading; href: string; selected: boolean }) {
  const name = place.name.replace(/^clamp-(?=participant)/, '');
  const shape = (
    <g
      className={`node ${daemon ? stateTones[daemon.state] : 'absent'}`}
      transform={`translate(${place.x} ${place.y})`}
    >
      <title>{daemon ? `${place.name} ${trouble(daemon)}` : place.name}</title>
      <rect width={box.width} height={box.height} rx={7} />
      <circle cx={14} cy={31.5} r={3.5} />
      <text className="name" x={10} y={19}>
        {clip(name, 24)}
      </text>
      <text className="note" x={23} y={35.5}>
        {daemon ? clip(summary(daemon), 25) : 'not in this stack'}
      </text>
      {daemon?.state === 'ready' && daemon.dropped > 0 && (
        <text className={daemon.dropRate > 0 ? 'note drops rising' : 'note drops'} x={box.width - 10} y={35.5}>
          {count(daemon.dropped)} dropped
        </text>
      )}
    </g>
  );
  if (!daemon) return shape;
  return (
    <Link href={href} aria-label={`${place.name}: ${daemon.state}`} aria-current={selected || undefined}>
      {shape}
    </Link>
  );
}
