// Where a schema says too little to make fields from, the value is edited as JSON.

import { getDefaultRegistry } from '@rjsf/core';
import type { FieldProps, RegistryFieldsType, RegistryWidgetsType, WidgetProps } from '@rjsf/utils';
import { isObject, type JsonObject } from '../json';
import { JsonInput } from './JsonInput';
import { hasFields } from './schema';

const { fields: standard, widgets: standardWidgets } = getDefaultRegistry();

function JsonField({ fieldPathId, name, schema, required, formData, onChange }: FieldProps<unknown>) {
  // The template labels every other kind of field.
  const unlabelled = schema.type === 'object' || schema.type === 'array';
  return (
    <>
      {unlabelled && (
        <label htmlFor={fieldPathId.$id} className={required ? 'required' : undefined}>
          {schema.title ?? name}
        </label>
      )}
      <JsonInput id={fieldPathId.$id} value={formData} onChange={(value) => onChange(value, fieldPathId.path)} />
      {unlabelled && schema.description && <p className="hint">{schema.description}</p>}
    </>
  );
}

function orJson(name: string, fits: (schema: JsonObject) => boolean) {
  const Standard = standard[name] ?? JsonField;
  return function Field(props: FieldProps) {
    return fits(props.schema) || props.fieldPathId.path.length === 0 ? (
      <Standard {...props} />
    ) : (
      <JsonField {...props} />
    );
  };
}

export const fields: RegistryFieldsType = {
  ObjectField: orJson('ObjectField', hasFields),
  ArrayField: orJson(
    'ArrayField',
    ({ items }) => Array.isArray(items) || (isObject(items) && Object.keys(items).length > 0),
  ),
  FallbackField: JsonField,
};

export const widgets: RegistryWidgetsType = {
  // In a list box, one plain click undoes every other choice.
  SelectWidget(props: WidgetProps) {
    const Widget = standardWidgets[props.multiple ? 'CheckboxesWidget' : 'SelectWidget'];
    return Widget ? <Widget {...props} /> : null;
  },
};
