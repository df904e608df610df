import { type ReactNode, useEffect, useMemo, useRef } from 'react';
import { useChange } from '../api/queries';
import { Link } from '../router';
import { Failure } from '../ui/Notice';
import { Faults, parseFaults } from './faults';

interface Props {
  /** The text of the submit button. */
  verb: string;
  submit: () => Promise<void>;
  /** Where Cancel leads. */
  cancel?: string;
  more?: ReactNode;
  children: ReactNode;
}

/**
 * A form that shows a refusal whole, and each of its faults at the field that it points to. Before submitting
 * it has the browser check the controls marked data-native; a schema's fields are checked against the schema.
 */
export function Form({ verb, submit, cancel, more, children }: Props) {
  const form = useRef<HTMLFormElement>(null);
  const { error, isPending, mutate } = useChange(submit);
  const faults = useMemo(() => (error ? parseFaults(error.message) : []), [error]);
  useEffect(() => {
    if (!error) return;
    // A schema's form draws its faults a moment later.
    const timer = setTimeout(() =>
      form.current
        ?.querySelector<HTMLElement>(
          '[aria-invalid=true], .faulty > * > :is(input, select), .faulty > :is(input, select, textarea)',
        )
        ?.focus(),
    );
    return () => clearTimeout(timer);
  }, [error]);

  return (
    <form
      ref={form}
      className="form"
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        const controls = event.currentTarget.querySelectorAll<HTMLInputElement>('[data-native]');
        if (!isPending && [...controls].every((control) => control.reportValidity())) mutate();
      }}
    >
      <Faults value={faults}>{children}</Faults>
      <footer>
        {error && <Failure error={error} title="Not saved" />}
        <div className="actions">
          <button className="primary" aria-disabled={isPending}>
            {verb}
          </button>
          {cancel !== undefined && (
            <Link className="button" href={cancel}>
              Cancel
            </Link>
          )}
          {more}
        </div>
      </footer>
    </form>
  );
}
