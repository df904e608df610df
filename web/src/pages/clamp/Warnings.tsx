import { createStore, useStore } from '../../store';
import { Notice } from '../../ui/Notice';

/** What the runtime said of the last upload. It outlasts the upload's panel. */
export const uploadWarnings = createStore<string[]>([]);

export function Warnings() {
  const warnings = useStore(uploadWarnings);
  if (warnings.length === 0) return null;
  return (
    <Notice
      tone="warn"
      title="Commissioned, with warnings"
      action={<button onClick={() => uploadWarnings.set([])}>Dismiss</button>}
    >
      {warnings.map((warning) => (
        <p key={warning}>{warning}</p>
      ))}
    </Notice>
  );
}
