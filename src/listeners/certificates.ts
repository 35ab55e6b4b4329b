import { createPrivateKey, X509Certificate } from 'node:crypto';
import { PathDelayError } from '../model/errors';

export const MIN_TLS_VERSION = 'TLSv1.2';

/** TLS libraries skip what they cannot read, or explain it in their own codes, so PEM text is checked first. */
function readPem<T>(name: string, what: string, pem: string | undefined, read: (pem: string) => T): T {
  if (!pem) throw new PathDelayError('invalid_settings', `${name} is not given`);
  try {
    return read(pem);
  } catch (cause) {
    throw new PathDelayError('invalid_settings', `${name} is not ${what} in PEM form`, { cause });
  }
}

export function checkCertificate(name: string, pem: string | undefined): X509Certificate {
  return readPem(name, 'a certificate', pem, (text) => new X509Certificate(text));
}

/** `prefix` says which secrets an error names: `tlsCert` and `tlsKey`, or `httpsCert` and `httpsKey`. */
export function checkKeyPair(prefix: 'tls' | 'https', cert: string | undefined, key: string | undefined): void {
  const certificate = checkCertificate(`${prefix}Cert`, cert);
  const privateKey = readPem(`${prefix}Key`, 'a private key without a passphrase', key, createPrivateKey);
  if (!certificate.checkPrivateKey(privateKey)) {
    throw new PathDelayError('invalid_settings', `${prefix}Key is not the key of ${prefix}Cert`);
  }
}
