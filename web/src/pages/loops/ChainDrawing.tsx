import type { Loop } from '../../api/loops';
import { clip, plural } from '../../format';
import { chainOf, type Edge, edgeKey, type End, onset, type Path, type Stop } from './chain';

const [boxHeight, gap, margin, lane, lineHeight] = [66, 104, 14, 28, 13];
const widthOf = (stop: Stop) => (stop.policy ? 152 : stop.key === onset ? 68 : 140);
const endTones: Record<End, string> = { success: 'good', failure: 'bad', 'open loop': 'idle' };

/** The stops stand in a row. An edge to the next runs straight, and any other in a lane of its own above. */
export function ChainDrawing({ loop, path }: { loop: Loop; path?: Path }) {
  const { stops, edges } = chainOf(loop);
  let right = margin - gap;
  const boxes = stops.map((stop, index) => {
    const left = right + (index === 1 ? gap / 4 : gap);
    right = left + widthOf(stop);
    return { stop, index, left, right };
  });
  const lines = edges.flatMap((edge) => {
    const [from, to] = [edge.from, edge.to].map((key) => boxes.find((b) => b.stop.key === key));
    return from && to ? [{ edge, from, to, straight: to.index === from.index + 1 }] : [];
  });
  const raised = lines
    .filter((l) => !l.straight)
    .sort((a, b) => Math.abs(a.to.index - a.from.index) - Math.abs(b.to.index - b.from.index));
  const top = margin + 16 + raised.length * lane;
  const middle = top + boxHeight / 2;
  const [width, height] = [right + margin, top + boxHeight + 52 + margin];

  const drawLine = (line: (typeof lines)[number]) => {
    const { edge, from, to } = line;
    const key = edgeKey(edge.from, edge.to);
    const taken = path?.edges.has(key);
    const place = raised.indexOf(line);
    const [x1, x2, y] = [from.right - 30 - place * 6, to.left + 30 + place * 6, top - (place + 1) * lane];
    return (
      <g key={key} className={taken ? 'edge taken' : 'edge'}>
        <path
          className="wire"
          d={line.straight ? `M${from.right} ${middle}H${to.left}` : `M${x1} ${top}V${y}H${x2}V${top}`}
          markerEnd={`url(#chain-${taken ? 'taken' : 'arrow'})`}
        />
        {line.straight ? (
          <Results edge={edge} x={(from.right + to.left) / 2} y={middle - 7} />
        ) : (
          <text className="wire-label" x={(x1 + x2) / 2} y={y - 6}>
            {edge.results.join(', ')}
          </text>
        )}
      </g>
    );
  };

  return (
    <div className="card scroll">
      <svg
        className={path ? 'drawing chain with-path' : 'drawing chain'}
        viewBox={`0 0 ${width} ${height}`}
        style={{ maxWidth: width, minWidth: width * 0.72 }}
        role="group"
        aria-label="Policy chain"
      >
        {['arrow', 'taken'].map((kind) => (
          <marker
            key={kind}
            id={`chain-${kind}`}
            className={kind}
            viewBox="0 0 8 8"
            refX="7"
            refY="4"
            markerWidth="9"
            markerHeight="9"
            markerUnits="userSpaceOnUse"
            orient="auto"
          >
            <path d="M1 1l6 3-6 3z" />
          </marker>
        ))}
        {lines.map(drawLine)}
        {boxes.map(({ stop, left }) => (
          <g key={stop.key} transform={`translate(${left} ${top})`}>
            <Box stop={stop} path={path} />
          </g>
        ))}
      </svg>
    </div>
  );
}

function Results({ edge, x, y }: { edge: Edge; x: number; y: number }) {
  return edge.results.map((result, i) => (
    <text key={result} className="wire-label" x={x} y={y - (edge.results.length - 1 - i) * lineHeight}>
      {result}
    </text>
  ));
}

function textOf({ key, policy }: Stop): [name: string, ...notes: string[]] {
  if (!policy) return key === onset ? ['ONSET', 'event'] : ['Holding', 'until ABATED comes'];
  const limits = [
    policy.retry > 0 && plural(policy.retry, 'retry', 'retries'),
    policy.timeout > 0 && `${policy.timeout} s`,
  ];
  return [policy.id, `${policy.actor} ${policy.recipe}`, limits.filter(Boolean).join(' · ')];
}

function Box({ stop, path }: { stop: Stop; path?: Path }) {
  const width = widthOf(stop);
  const [name, ...notes] = textOf(stop);
  const attempts = path?.attempts.get(stop.key);
  const here = path?.last === stop.key;
  // A rejection, or the loop's timeout, ends a run where the chain has no such end.
  const ends = here && path.end && !stop.ends.includes(path.end) ? [...stop.ends, path.end] : stop.ends;
  const reached = attempts === undefined ? 'not reached' : attempts > 0 ? plural(attempts, 'attempt') : 'reached';
  const shift = stop.policy ? 0 : 8;

  return (
    <>
      <g
        className={`node${attempts === undefined ? '' : ' taken'}${here && !path.end ? ' current' : ''}`}
        role="img"
        aria-label={path ? `${name}: ${reached}` : name}
      >
        <title>{stop.policy?.name ?? name}</title>
        <rect width={width} height={boxHeight} rx={stop.policy ? 8 : 22} />
        <text className="name" x={13} y={22 + shift}>
          {clip(name, attempts ? 15 : 18)}
        </text>
        {notes.map((note, i) => (
          <text key={i} className="note" x={13} y={39 + shift + i * 15}>
            {clip(note, 23)}
          </text>
        ))}
        {attempts ? (
          <text className="attempts" x={width - 12} y={22}>
            ×{attempts}
          </text>
        ) : null}
      </g>
      {ends.map((end, i) => {
        const taken = here && path.end === end;
        return (
          <g
            key={end}
            className={`end ${endTones[end]}${taken ? ' taken' : ''}`}
            transform={`translate(${width / 2 + (i - (ends.length - 1) / 2) * 76} ${boxHeight})`}
            role="img"
            aria-label={`${taken ? 'ended' : 'can end'} in ${end}`}
          >
            <path className="wire" d="M0 0V28" />
            <rect x={-35} y={28} width={70} height={24} rx={12} />
            <text y={44}>{end}</text>
          </g>
        );
      })}
    </>
  );
}
