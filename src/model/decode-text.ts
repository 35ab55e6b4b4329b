import { PathDelayError, type ErrorCode } from './errors';

/** Without a byte-order mark, UTF-16 is recognised by the zero octet in its first character, assumed to be ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Text as editors and shells save it: UTF-8 or UTF-16, with any line ends. `source` names it in an error. */
export function decodeText(bytes: Uint8Array, source: string, code: ErrorCode): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  const faultAt = text.search(/[\0\ufffd]/);
  if (faultAt < 0) return text.replace(/^\ufeff+/, '');
  const line = text.slice(0, faultAt).split('\n').length;
  throw new PathDelayError(
    code,
    `${source}, line ${line}: this is not ${encoding.toUpperCase()} text. Save it as UTF-8.`,
  );
}
