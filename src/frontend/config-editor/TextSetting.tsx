import { Input, TextArea } from '@grafana/ui';
import React from 'react';
import { Control, type ControlProps } from '../controls/Control';
import { useDraft } from '../controls/use-draft';
import { TEXT, type SettingFormat } from './setting-formats';
import { useSetting } from './settings-form';
import type { Path } from './settings-tree';

interface Props extends ControlProps {
  path: Path;
  format?: SettingFormat;
  placeholder?: string;
  /** Shown while the setting is unset, so that adding to a list keeps its default entries. */
  initial?: unknown;
}

const MIN_ROWS = 2;
const MAX_ROWS = 10;

export function TextSetting({ path, format = TEXT, placeholder, initial, ...control }: Props): React.JSX.Element {
  const { value, error, set } = useSetting(path);
  const [text, setText] = useDraft(value ?? initial, format.format, format.parse);
  const onChange = (event: React.FormEvent<HTMLInputElement | HTMLTextAreaElement>): void => {
    setText(event.currentTarget.value);
    set(format.parse(event.currentTarget.value));
  };
  const input = { value: text, placeholder, onChange, spellCheck: false, autoComplete: 'off' };
  const rows = Math.min(MAX_ROWS, Math.max(MIN_ROWS, text.split('\n').length));

  return (
    <Control {...control} error={error}>
      {(id) => (format.isMultiline ? <TextArea id={id} rows={rows} {...input} /> : <Input id={id} {...input} />)}
    </Control>
  );
}
