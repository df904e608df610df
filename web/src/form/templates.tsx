// The markup of a schema's form, in place of the Bootstrap markup of @rjsf/core.

import type { FormProps } from '@rjsf/core';
import {
  ADDITIONAL_PROPERTY_FLAG,
  type ArrayFieldItemTemplateProps,
  type DescriptionFieldProps,
  type FieldTemplateProps,
  type TitleFieldProps,
  type IconButtonProps,
} from '@rjsf/utils';
import { Icon, type IconName } from '../ui/Icon';

function FieldTemplate(props: FieldTemplateProps) {
  const { id, label, displayLabel, required, rawDescription, rawHelp, rawErrors = [], schema, children } = props;
  if (props.hidden) return null;
  const additional = ADDITIONAL_PROPERTY_FLAG in schema;
  const field = (
    <div className={rawErrors.length > 0 ? 'field faulty' : 'field'}>
      {displayLabel && (
        <label htmlFor={id} className={required ? 'required' : undefined}>
          {label}
        </label>
      )}
      {children}
      {rawErrors.length > 0 && (
        <p id={`${id}__error`} className="fault">
          {[...new Set(rawErrors)].join('; ')}
        </p>
      )}
      {displayLabel && rawDescription && (
        <p id={`${id}__description`} className="hint">
          {rawDescription}
        </p>
      )}
      {rawHelp && <p className="hint">{rawHelp}</p>}
    </div>
  );
  if (!additional) return field;
  return (
    <div className="item">
      <input aria-label={`Name of ${label}`} defaultValue={label} onBlur={props.onKeyRenameBlur} />
      {field}
      <IconButton icon="close" label={`Remove ${label}`} onClick={props.onRemoveProperty} />
    </div>
  );
}

function ArrayFieldItemTemplate({ children, buttonsProps: b }: ArrayFieldItemTemplateProps) {
  return (
    <div className="item">
      {children}
      {(b.hasMoveUp || b.hasMoveDown) &&
        (b.hasMoveUp ? (
          <IconButton icon="up" label="Move up" onClick={b.onMoveUpItem} />
        ) : (
          <IconButton icon="down" label="Move down" onClick={b.onMoveDownItem} />
        ))}
      {b.hasRemove && <IconButton icon="close" label="Remove" onClick={b.onRemoveItem} />}
    </div>
  );
}

function IconButton({ icon, label, onClick }: { icon: IconName; label: string; onClick: () => void }) {
  return (
    <button type="button" className="quiet square" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

function AddButton({ id, onClick, disabled }: IconButtonProps) {
  return (
    <button type="button" className="add" {...{ id, onClick, disabled }}>
      <Icon name="plus" />
      Add
    </button>
  );
}

export const templates: FormProps['templates'] = {
  FieldTemplate,
  ArrayFieldItemTemplate,
  ButtonTemplates: { AddButton },
  TitleFieldTemplate: ({ id, title, required }: TitleFieldProps) => (
    <legend id={id} className={required ? 'required' : undefined}>
      {title}
    </legend>
  ),
  DescriptionFieldTemplate: ({ id, description }: DescriptionFieldProps) =>
    description ? (
      <p id={id} className="hint">
        {description}
      </p>
    ) : null,
  // The standard one reads the schema's names as Markdown.
  UnsupportedFieldTemplate: () => <p className="hint">This part can be edited only as JSON.</p>,
};
