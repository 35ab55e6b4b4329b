import React from 'react';
import { formatHostPort } from '../../model/address';
import { DEFAULT_ALLOW } from './allow-sender';
import { SecretSetting } from './SecretSetting';
import { Section } from './Section';
import { ADDRESS_LINES, LISTEN_ADDRESS, NAME_LINES } from './setting-formats';
import { useSetting } from './settings-form';
import { DEFAULTS } from './settings-tree';
import { TextSetting } from './TextSetting';

function ListenAddress({ transport }: { transport: 'udp' | 'tcp' | 'tls' }): React.JSX.Element {
  const byDefault = DEFAULTS.listen[transport];
  return (
    <TextSetting
      path={['listen', transport]}
      label={`${transport.toUpperCase()} address`}
      width={29}
      format={LISTEN_ADDRESS}
      placeholder={byDefault ? formatHostPort(byDefault) : 'off'}
    />
  );
}

export function ListeningSettings(): React.JSX.Element {
  return (
    <Section title="Listening" description="Where the routers send IPFIX, as HOST:PORT or off, and who may send it.">
      <ListenAddress transport="udp" />
      <ListenAddress transport="tcp" />
      <TextSetting
        path={['allow']}
        label="Allowed exporters"
        description="Addresses or prefixes, one a line. Everyone else is refused."
        width={60}
        format={ADDRESS_LINES}
        initial={DEFAULT_ALLOW}
        placeholder="Nobody"
      />
    </Section>
  );
}

export function TlsSettings(): React.JSX.Element {
  const isUsed = Boolean(useSetting(['listen', 'tls']).value);
  return (
    <Section
      title="TLS"
      description="IPFIX over mutual TLS: each exporter must show a certificate that the authority signed."
      isOpen={isUsed}
    >
      <ListenAddress transport="tls" />
      <TextSetting
        path={['tls', 'allowNames']}
        label="Allowed certificate names, one a line"
        width={61}
        format={NAME_LINES}
        placeholder="Nobody"
      />
      <SecretSetting name="tlsCert" label="Server certificate" width={45} />
      <SecretSetting name="tlsKey" label="Server key" width={45} />
      <SecretSetting name="tlsCa" label="Authority of the exporters' certificates" width={45} />
    </Section>
  );
}
