import { SecretInput, SecretTextArea } from '@grafana/ui';
import React from 'react';
import { Control, type ControlProps } from '../controls/Control';
import { PEM_SECRETS, secretProblem, type SecretName } from './secrets';
import { useSettingsForm } from './settings-form';

export function SecretSetting({ name, ...control }: ControlProps & { name: SecretName }): React.JSX.Element {
  const { options, update } = useSettingsForm();
  const value = options.secureJsonData?.[name] ?? '';
  // Grafana keeps a secret that is not sent, and clears one that is sent empty.
  const set = (text: string): void =>
    update((now) => ({
      ...now,
      secureJsonFields: { ...now.secureJsonFields, [name]: false },
      secureJsonData: { ...now.secureJsonData, [name]: text },
    }));
  const input = {
    value,
    isConfigured: Boolean(options.secureJsonFields[name]),
    onChange: (event: React.FormEvent<HTMLInputElement | HTMLTextAreaElement>) => set(event.currentTarget.value),
    onReset: () => set(''),
  };
  const pem = PEM_SECRETS[name];

  return (
    <Control width={60} {...control} error={secretProblem(name, value)}>
      {(id) =>
        pem ? (
          <SecretTextArea id={id} grow rows={4} placeholder={pem.start} spellCheck={false} {...input} />
        ) : (
          <SecretInput id={id} autoComplete="new-password" {...input} />
        )
      }
    </Control>
  );
}
