import Form from '@rjsf/core';
import { ErrorSchemaBuilder, type RJSFSchema, type UiSchema } from '@rjsf/utils';
import { use, useMemo } from 'react';
import type { JsonObject } from '../json';
import { Faults } from './faults';
import { fields, widgets } from './fields';
import { forDisplay } from './schema';
import { templates } from './templates';
import { validator } from './validator';

interface Props {
  schema: JsonObject;
  uiSchema?: JsonObject;
  member?: string;
  value: unknown;
  isNew: boolean;
  onChange: (value: unknown) => void;
}

// A stored document gains nothing by being opened.
const withDefaults = { emptyObjectFields: 'skipEmptyDefaults', arrayMinItems: { populate: 'requiredOnly' } } as const;
const asItIs = {
  emptyObjectFields: 'skipDefaults',
  arrayMinItems: { populate: 'never' },
  constAsDefaults: 'never',
} as const;

export default function SchemaFields({ schema, uiSchema, member, value, isNew, onChange }: Props) {
  const faults = use(Faults);
  const shown = useMemo(() => forDisplay(schema) as RJSFSchema, [schema]);
  const errors = useMemo(() => {
    const builder = new ErrorSchemaBuilder();
    for (const { path, message } of faults) builder.addErrors(message, path[0] === member ? path.slice(1) : path);
    return builder.ErrorSchema;
  }, [faults, member]);

  return (
    <Form
      tagName="div"
      schema={shown}
      uiSchema={uiSchema as UiSchema | undefined}
      formData={value}
      onChange={(event) => onChange(event.formData)}
      validator={validator}
      extraErrors={errors}
      showErrorList={false}
      templates={templates}
      fields={fields}
      widgets={widgets}
      experimental_defaultFormStateBehavior={isNew ? withDefaults : asItIs}
    >
      <></>
    </Form>
  );
}
