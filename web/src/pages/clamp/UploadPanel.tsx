import { useState } from 'react';
import { clamp, idText } from '../../api/clamp';
import { plural } from '../../format';
import { Field } from '../../form/Field';
import { Form } from '../../form/Form';
import { useQueryString } from '../../router';
import { Panel } from '../../ui/Page';
import { toast } from '../../ui/Toasts';
import { uploadWarnings } from './Warnings';

export function UploadPanel() {
  const query = useQueryString();
  const [file, setFile] = useState<File>();
  const [text, setText] = useState('');
  const close = query.link({ upload: null });

  const submit = async () => {
    if (!file && text.trim() === '') throw new Error('Choose a file, or paste a template.');
    // A browser cannot send a file that was edited after it was chosen, and would blame the network.
    const bytes = await file?.arrayBuffer().catch(() => {
      throw new Error(`${file.name} has changed or gone. Choose it again.`);
    });
    const answer = await clamp.commission(new Blob([bytes ?? text]));
    uploadWarnings.set(answer.warnings ?? []);
    const nodes = answer.affectedControlLoopDefinitions.map(idText);
    const definition = (await clamp.definitions()).map(idText).find((id) => nodes.includes(id));
    query.set({ upload: null, definition }, { replace: true });
    toast(`Commissioned ${plural(nodes.length, 'node')}`);
  };

  return (
    <Panel kind="Template" title="Upload a template" close={close}>
      <Form verb="Commission" submit={submit} cancel={close}>
        <Field label="File" hint="A TOSCA service template, in YAML or JSON.">
          {(wiring) => (
            <input {...wiring} type="file" accept=".yaml,.yml,.json" onChange={(e) => setFile(e.target.files?.[0])} />
          )}
        </Field>
        {!file && (
          <Field label="Or paste it">
            {(wiring) => (
              <textarea
                {...wiring}
                className="json"
                rows={16}
                spellCheck={false}
                value={text}
                onChange={(e) => setText(e.target.value)}
              />
            )}
          </Field>
        )}
      </Form>
    </Panel>
  );
}
