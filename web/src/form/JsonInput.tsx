import { use, useState } from 'react';
import { messageOf } from '../format';
import { Format } from './exactJson';

interface Props {
  id?: string;
  label?: string;
  value: unknown;
  onChange: (value: unknown) => void;
  minRows?: number;
}

/** A value as JSON text. While the text does not parse, the form around it cannot be submitted. */
export function JsonInput({ id, label, value, onChange, minRows = 2 }: Props) {
  const { parse, pretty } = use(Format);
  const [draft, setDraft] = useState<{ text: string; problem: string; stands: string }>();
  // A draft is for the value that it made. When a list is reordered, this control gets another.
  const { text, problem } = draft?.stands === pretty(value) ? draft : { text: pretty(value), problem: '' };
  return (
    <>
      <textarea
        id={id}
        ref={(element) => element?.setCustomValidity(problem)}
        className="json"
        aria-label={label}
        aria-invalid={problem !== ''}
        data-native
        spellCheck={false}
        placeholder="JSON"
        rows={Math.max(minRows, Math.min(24, text.split('\n').length))}
        value={text}
        onChange={({ target: { value: typed } }) => {
          try {
            const parsed = typed.trim() === '' ? undefined : parse(typed);
            setDraft({ text: typed, problem: '', stands: pretty(parsed) });
            onChange(parsed);
          } catch (error) {
            setDraft({ text: typed, problem: messageOf(error), stands: pretty(value) });
          }
        }}
      />
      {problem && <p className="fault">{problem}</p>}
    </>
  );
}
