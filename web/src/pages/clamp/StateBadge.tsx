import { words } from '../../format';
import { Badge } from '../../ui/Badge';
import { states, tones } from './states';

/** A state such as PASSIVE2RUNNING keeps the colour of the one that it is leaving. */
export function StateBadge({ state }: { state: string }) {
  const from = states.find((s) => state.startsWith(s));
  return (
    <Badge tone={from ? tones[from] : 'idle'} busy={state.includes('2')}>
      {words(state).replace('2', ' → ')}
    </Badge>
  );
}
