import { Input } from '@grafana/ui';
import React from 'react';
import { Control } from '../controls/Control';
import { EXAMPLE_URL, urlProblem } from './remote-url';
import { SecretSetting } from './SecretSetting';
import { Section } from './Section';
import { useSettingsForm } from './settings-form';

export function RemoteSettings(): React.JSX.Element {
  const { options, update } = useSettingsForm();
  const setUrl = (url: string): void => update((now) => ({ ...now, url }));
  return (
    <Section
      title="Connection"
      description="Grafana's server asks the collector. Listening, allowed exporters and node names are set on the collector."
    >
      <Control label="URL" width={60} error={urlProblem(options.url)}>
        {(id) => (
          <Input
            id={id}
            value={options.url}
            placeholder={EXAMPLE_URL}
            onChange={(event) => setUrl(event.currentTarget.value.trim())}
          />
        )}
      </Control>
      <SecretSetting
        name="httpToken"
        label="Token"
        description="Needed unless the collector listens on loopback only"
      />
      <SecretSetting
        name="httpsCa"
        label="Certificate authority"
        description="If a private one signed its certificate"
      />
    </Section>
  );
}
