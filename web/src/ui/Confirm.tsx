import { type ReactNode, useState } from 'react';
import { useChange } from '../api/queries';
import { Dialog } from './Dialog';
import { Failure } from './Notice';

interface Props {
  /** The button's text, such as "Delete". */
  verb: string;
  /** Completes the question: "the policy p1". */
  what: string;
  run: () => Promise<void>;
  onDone: () => void;
  /** Why it cannot be done now. */
  blocked?: string;
  /** The consequences. */
  children: ReactNode;
}

/** A button for what cannot be undone. It asks first, and Cancel has the focus. */
export function Confirm({ verb, what, run, onDone, blocked, children }: Props) {
  const [asking, setAsking] = useState(false);
  const change = useChange(async () => {
    await run();
    setAsking(false);
    onDone();
  });
  const cancel = () => {
    setAsking(false);
    change.reset();
  };
  return (
    <>
      <button
        type="button"
        className="destructive"
        disabled={blocked !== undefined}
        title={blocked}
        onClick={() => setAsking(true)}
      >
        {verb}
      </button>
      {asking && (
        <Dialog title={`${verb} ${what}?`} onClose={cancel}>
          <p className="muted">{children}</p>
          {change.error && <Failure error={change.error} title="Not done" />}
          <div className="actions end">
            <button type="button" onClick={cancel}>
              Cancel
            </button>
            <button type="button" className="danger" disabled={change.isPending} onClick={() => change.mutate()}>
              {verb}
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}
