// Makes X.509 certificates (RFC 5280) for tests, so that no key is committed and no openssl is needed.
import { generateKeyPairSync, randomBytes, sign, type KeyObject } from 'node:crypto';
import { isIPv4 } from 'node:net';

export interface Identity {
  cert: string;
  key: string;
}

export interface Authority {
  cert: string;
  issue(commonName: string, options?: { altNames?: string[]; expired?: boolean }): Identity;
}

const DAY_MS = 86_400_000;

function der(tag: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const oid = (hex: string) => der(0x06, Buffer.from(hex, 'hex'));
const TRUE = der(0x01, Buffer.from([0xff]));
const VERSION_3 = der(0xa0, der(0x02, Buffer.from([2])));
const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const IS_AUTHORITY = sequence(oid('551d13'), TRUE, der(0x04, sequence(TRUE)));

const name = (commonName: string) => sequence(der(0x31, sequence(oid('550403'), der(0x0c, Buffer.from(commonName)))));
const generalizedTime = (ms: number) => der(0x18, Buffer.from(new Date(ms).toISOString().replace(/[-:T]|\.\d+/g, '')));
const altName = (text: string) =>
  isIPv4(text) ? der(0x87, Buffer.from(text.split('.').map(Number))) : der(0x82, Buffer.from(text));
const newKeyPair = () => generateKeyPairSync('ec', { namedCurve: 'prime256v1' });

function certify(
  subject: { name: string; key: KeyObject },
  issuer: { name: string; key: KeyObject },
  extension: Buffer,
  daysLeft: number,
) {
  const toBeSigned = sequence(
    VERSION_3,
    der(0x02, Buffer.from([1]), randomBytes(8)),
    ECDSA_WITH_SHA256,
    name(issuer.name),
    sequence(generalizedTime(Date.now() - 2 * DAY_MS), generalizedTime(Date.now() + daysLeft * DAY_MS)),
    name(subject.name),
    subject.key.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(extension)),
  );
  const signature = der(0x03, Buffer.from([0]), sign('sha256', toBeSigned, issuer.key));
  const base64 = sequence(toBeSigned, ECDSA_WITH_SHA256, signature).toString('base64');
  return `-----BEGIN CERTIFICATE-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END CERTIFICATE-----\n`;
}

export function createAuthority(authorityName = 'Test authority'): Authority {
  const own = newKeyPair();
  const issuer = { name: authorityName, key: own.privateKey };
  return {
    cert: certify({ name: authorityName, key: own.publicKey }, issuer, IS_AUTHORITY, 1),
    issue(commonName, { altNames = [commonName], expired = false } = {}) {
      const { publicKey, privateKey } = newKeyPair();
      const names = sequence(oid('551d11'), der(0x04, sequence(...altNames.map(altName))));
      return {
        cert: certify({ name: commonName, key: publicKey }, issuer, names, expired ? -1 : 1),
        key: privateKey.export({ type: 'pkcs8', format: 'pem' }) as string,
      };
    },
  };
}

/** An authority, and a certificate from it for a server on 127.0.0.1. `secrets` sets up a TLS listener. */
export function createTlsSetup() {
  const authority = createAuthority();
  const server = authority.issue('localhost', { altNames: ['localhost', '127.0.0.1'] });
  return { authority, server, secrets: { tlsCert: server.cert, tlsKey: server.key, tlsCa: authority.cert } };
}
