import { type ComponentProps, type ReactNode, use, useId } from 'react';
import { Faults } from './faults';

interface Props {
  label: string;
  /** The member of the request that this field fills, so that the server's complaint about it shows here. */
  member?: string;
  hint?: string;
  required?: boolean;
}

type Wiring = Pick<ComponentProps<'input'>, 'id' | 'required' | 'aria-invalid' | 'aria-describedby'>;

export function Field({
  label,
  member,
  hint,
  required,
  children,
}: Props & { children: (wiring: Wiring) => ReactNode }) {
  const id = useId();
  const fault = use(Faults).find(({ path }) => path.length === 1 && path[0] === member);
  return (
    <div className="field">
      <label htmlFor={id} className={required ? 'required' : undefined}>
        {label}
      </label>
      {children({ id, required, 'aria-invalid': fault !== undefined, 'aria-describedby': `${id}-note` })}
      <p id={`${id}-note`} className={fault ? 'fault' : 'hint'}>
        {fault?.message ?? hint}
      </p>
    </div>
  );
}

interface Value {
  value: string;
  onChange: (value: string) => void;
}

export function TextField({
  label,
  member,
  hint,
  required,
  onChange,
  ...rest
}: Props & Value & Omit<ComponentProps<'input'>, keyof Value>) {
  return (
    <Field {...{ label, member, hint, required }}>
      {(wiring) => (
        <input
          autoComplete="off"
          spellCheck={false}
          {...rest}
          {...wiring}
          data-native
          onChange={(e) => onChange(e.target.value)}
        />
      )}
    </Field>
  );
}

export function SelectField({
  value,
  onChange,
  options,
  disabled,
  ...field
}: Props & Value & { options: string[]; disabled?: boolean }) {
  return (
    <Field {...field}>
      {(wiring) => (
        <select {...wiring} value={value} disabled={disabled} onChange={(e) => onChange(e.target.value)}>
          {options.map((option) => (
            <option key={option} value={option}>
              {option || '(none)'}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}
