import { createHash, timingSafeEqual } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { parseAddress } from '../model/address';
import { PathDelayError, quote } from '../model/errors';
import { errorResponse } from './routes';

export function isLoopback(address: string): boolean {
  const octets = parseAddress(address) ?? [];
  return octets.length === 4 ? octets[0] === 127 : octets.join('') === '0000000000000001';
}

/** A token travels in a header, where only visible ASCII arrives unchanged. */
export function checkToken(token: string): void {
  if (!/^[!-~]+$/.test(token)) {
    throw new PathDelayError('invalid_settings', 'The token must be one word of ASCII letters, digits or punctuation.');
  }
}

/** Comparing digests, which all have the same length, leaks neither the token's length nor a matching prefix. */
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function requireToken(token: string): MiddlewareHandler {
  const expected = digest(token);
  return async ({ req }, next) => {
    const given = /^Bearer +(\S+)$/i.exec(req.header('authorization') ?? '')?.[1];
    if (given !== undefined && timingSafeEqual(digest(given), expected)) return next();
    const message =
      given === undefined
        ? 'This collector needs a token. Send it as "Authorization: Bearer TOKEN".'
        : 'The token is wrong. Send the one that the collector was started with.';
    return errorResponse(new PathDelayError('unauthorized', message), { 'www-authenticate': 'Bearer' });
  };
}

/** A web page can make its own name resolve to loopback (DNS rebinding), but its requests still carry that name. */
export function requireLoopbackHost(ownName: string): MiddlewareHandler {
  return async ({ req }, next) => {
    const { hostname } = new URL(req.url);
    if (hostname === 'localhost' || hostname === ownName.toLowerCase() || isLoopback(hostname)) return next();
    throw new PathDelayError(
      'forbidden',
      `Without a token the collector answers only as localhost, not as ${quote(hostname)}. Use 127.0.0.1, or set a token.`,
    );
  };
}

/** The API serves no pages, so any request from a web page is from another site. Typed URLs are allowed. */
export const refuseWebPages: MiddlewareHandler = async ({ req }, next) => {
  const origin = req.header('origin');
  const isForeignOrigin = origin !== undefined && origin !== new URL(req.url).origin;
  const isForeignSite = ['cross-site', 'same-site'].includes(req.header('sec-fetch-site') ?? '');
  if (!isForeignOrigin && !isForeignSite) return next();
  throw new PathDelayError('forbidden', 'Web pages may not use this API. Ask through Grafana, pathdelay or curl.');
};
