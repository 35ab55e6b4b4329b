import type { Secrets } from '../../model/settings';

export type SecretName = keyof Secrets;

const CERTIFICATE = { start: '-----BEGIN CERTIFICATE-----', pattern: /-----BEGIN (TRUSTED |X509 )?CERTIFICATE-----/ };
const PRIVATE_KEY = { start: '-----BEGIN PRIVATE KEY-----', pattern: /-----BEGIN (RSA |EC )?PRIVATE KEY-----/ };

/** The secrets that are PEM text, and how each starts. */
export const PEM_SECRETS: Partial<Record<SecretName, typeof CERTIFICATE>> = {
  tlsCert: CERTIFICATE,
  tlsKey: PRIVATE_KEY,
  tlsCa: CERTIFICATE,
  httpsCa: CERTIFICATE,
  clickhouseCa: CERTIFICATE,
};

export function secretProblem(name: SecretName, text: string): string | undefined {
  const pem = PEM_SECRETS[name];
  if (!pem || text === '') return undefined;
  if (!pem.pattern.test(text)) return `Paste unencrypted PEM text, which starts with ${pem.start}`;
  return text.includes('-----END ') ? undefined : 'The text is cut off: its END line is missing';
}
