import { Input } from '@grafana/ui';
import React from 'react';
import { Control, type ControlProps } from '../controls/Control';
import { useDraft } from '../controls/use-draft';
import type { TextFormat } from './text-formats';

interface Props<T> extends ControlProps {
  format: TextFormat<T>;
  placeholder: string;
  value: T | undefined;
  onChange: (value: T | undefined) => void;
}

/** Checked as it is typed, and applied on Enter or on leaving it. Empty means the default. */
export function TextOption<T>({ format, placeholder, value, onChange, ...control }: Props<T>): React.JSX.Element {
  const meaningOf = (text: string): T | undefined => (text.trim() === '' ? undefined : format.parse(text.trim()));
  const [text, setText] = useDraft(value, (given) => (given ? format.format(given) : ''), meaningOf);
  const isWrong = text.trim() !== '' && meaningOf(text) === undefined;
  const apply = (): void => {
    if (!isWrong && meaningOf(text) !== value) onChange(meaningOf(text));
  };

  return (
    <Control {...control} error={isWrong ? format.hint : undefined}>
      {(id) => (
        <Input
          id={id}
          value={text}
          placeholder={placeholder}
          onChange={(event) => setText(event.currentTarget.value)}
          onBlur={apply}
          onKeyDown={(event) => {
            if (event.key !== 'Enter') return;
            // The alert rule editor is a form, which Enter would submit.
            event.preventDefault();
            apply();
          }}
        />
      )}
    </Control>
  );
}
