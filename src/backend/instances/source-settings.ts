import { PathDelayError } from '../../model/errors';
import { parseSettings, type Secrets, type Settings } from '../../model/settings';
import type { Transport } from '../../model/status';
import { parseJsonField } from '../protocol/json-field';
import type { DataSource } from '../protocol/messages';

/** What Grafana's own pages and features keep in any data source's `jsonData`. */
const GRAFANA_KEYS = new RegExp(
  '^(manageAlerts|alertmanagerUid|allowAsRecordingRulesTarget|enableSecureSocksProxy|secureSocksProxy\\w+|pdcInjected|' +
    'keepCookies|httpHeaderName\\d+|teamHttpHeaders|oauthPassThru|tlsAuth\\w*|tlsSkipVerify|serverName|timeout|' +
    'timeInterval)$',
);

/** A data source's settings as Grafana sent them, unchecked. */
export interface SourceSettings {
  name: string;
  url: string;
  jsonData: string;
  secrets: Secrets;
}

export function sourceSettingsOf({ name, url, jsonData, decryptedSecureJsonData }: DataSource): SourceSettings {
  // Grafana stores a secret that was reset as empty text.
  const secrets = Object.fromEntries(Object.entries(decryptedSecureJsonData).filter(([, text]) => text !== ''));
  return { name, url, jsonData: new TextDecoder().decode(jsonData), secrets };
}

export function parseJsonData(jsonData: string): Settings {
  const entries = Object.entries(parseJsonField(jsonData, 'jsonData', 'invalid_settings'));
  const settings = parseSettings(Object.fromEntries(entries.filter(([key]) => !GRAFANA_KEYS.test(key))));
  // Whoever edits a data source need not own the server, and so may not name its files.
  if (settings.files) {
    throw new PathDelayError(
      'invalid_settings',
      'files: a data source cannot read files. Put keys, certificates and tokens in secureJsonData.',
    );
  }
  return settings;
}

/** The settings with every listener but these turned off. An embedded collector never has an HTTP listener. */
export function listeningOnlyOn(settings: Settings, transports: readonly Transport[]): Settings {
  const listen: Settings['listen'] = { udp: null, tcp: null, tls: null, http: null };
  for (const transport of transports) listen[transport] = settings.listen[transport];
  return { ...settings, listen };
}
