import { lazy, type ReactNode, Suspense, useState } from 'react';
import { hasBigNumber, type JsonObject } from '../json';
import { Boundary } from '../ui/Boundary';
import { Loading } from '../ui/Loaded';
import { Notice } from '../ui/Notice';
import { Section } from '../ui/Page';
import { JsonInput } from './JsonInput';
import { hasFields, tidy } from './schema';
import { check } from './validator';

const SchemaFields = lazy(() => import('./SchemaFields'));

interface Options {
  title: string;
  schema: JsonObject;
  uiSchema?: JsonObject;
  /** Undefined for a new document, which starts with the schema's defaults. */
  initial?: unknown;
  /** The member of the request that holds the document, with which a server's pointers may start. */
  member?: string;
}

const escapeStep = (step: string) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`;

/**
 * An editor for one JSON document, as a form made from its schema or as text. What the form holds is checked
 * when it is read. Text goes to the server as it is, so that a fault of the checks here is never in the way.
 */
export function useDocument({ title, schema, uiSchema, initial, member }: Options): {
  editor: ReactNode;
  read: () => unknown;
} {
  const [value, setValue] = useState<unknown>(initial ?? {});
  const formFits = hasFields(schema) && !hasBigNumber(value);
  const [asText, setAsText] = useState(!formFits);

  const read = () => {
    if (asText) return value;
    const document = tidy(schema, value ?? {}, initial);
    const faults = check(schema, document).map(
      ({ path, message }) => `${path.map(escapeStep).join('') || '/'}: ${message}`,
    );
    if (faults.length > 0) throw new Error(faults.join('; '));
    return document;
  };
  const showText = () => {
    if (!asText) setValue(tidy(schema, value, initial));
    setAsText(true);
  };

  const switcher = (
    <div className="segments" role="group" aria-label="Edit as">
      <button type="button" aria-pressed={!asText} disabled={!formFits} onClick={() => setAsText(false)}>
        Form
      </button>
      <button type="button" aria-pressed={asText} onClick={showText}>
        JSON
      </button>
    </div>
  );
  const noForm = (reason: string) => (
    <Notice tone="warn" title="No form can be made from this schema, so edit it as JSON">
      {reason}
    </Notice>
  );
  const editor = (
    <Section title={title} aside={switcher}>
      {asText ? (
        <JsonInput label={`${title} as JSON`} value={value} onChange={setValue} minRows={8} />
      ) : (
        <Boundary fallback={noForm}>
          <Suspense fallback={<Loading />}>
            <SchemaFields {...{ schema, uiSchema, member, value }} isNew={initial === undefined} onChange={setValue} />
          </Suspense>
        </Boundary>
      )}
    </Section>
  );
  return { editor, read };
}
