import type { Instance, Order } from '../../api/clamp';
import type { Tone } from '../../ui/Badge';

/** Grey, yellow and green, as in the CLAMP GUI. */
export const tones: Record<Order, Tone> = { UNINITIALISED: 'idle', PASSIVE: 'warn', RUNNING: 'good' };

export const states = Object.keys(tones) as Order[];

/** The orders that the runtime takes for an instance as it is now. */
export function ordersFor({ state, orderedState, errorDetails, elements }: Instance): Order[] {
  if (state === 'UNINITIALISED' || state === 'RUNNING') return ['PASSIVE'];
  if (state === 'PASSIVE') return ['UNINITIALISED', 'RUNNING'];
  // With errorDetails, the runtime has given up on the order.
  if (errorDetails) return [orderedState, 'UNINITIALISED', ...(orderedState === 'RUNNING' ? ['PASSIVE' as const] : [])];
  const again = Object.values(elements ?? {}).some((e) => e.errorDetails) ? [orderedState] : [];
  return state === 'UNINITIALISED2PASSIVE' ? [...again, 'UNINITIALISED'] : again;
}

/** The name of the definition from which the runtime copied a node for an instance. */
export const originOf = (name: string) => name.replace(/_Instance\d+$/, '');
