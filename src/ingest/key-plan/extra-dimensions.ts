import { elementById, elementByName } from '../../ipfix/elements';
import type { Layout } from '../../ipfix/layout';
import { isZero } from '../../keys/key-writer';
import { Part } from '../../keys/parts';
import { hashText } from '../../keys/words';
import type { ExtraDimension } from '../../model/dimensions';
import { PathDelayError, quote } from '../../model/errors';
import type { ExtraDimensionSettings } from '../../model/settings';
import { anyLength, findField, MISSING } from '../fields';
import type { CodeStep, WritePart } from './field-steps';

/** Longer values are cut. */
const MAX_VALUE_OCTETS = 256;

type Format = ExtraDimension['format'];

function formatOf(dataType: string | undefined): Format {
  if (dataType === 'string') return 'text';
  if (dataType === 'ipv4Address' || dataType === 'ipv6Address') return 'address';
  return dataType === undefined || /^unsigned(8|16|32|64)$|^boolean$/.test(dataType) ? 'number' : 'hex';
}

export function resolveExtraDimension(settings: ExtraDimensionSettings, position: number): ExtraDimension {
  const { name, enterprise, element: given = name } = settings;
  const element = typeof given === 'string' && /^\d{1,4}$/.test(given) ? Number(given) : given;
  const id = typeof element === 'number' ? element : enterprise === 0 ? elementByName(element)?.id : undefined;
  if (id === undefined) {
    const cause = `${quote(String(element))} is not the name of an IANA element${enterprise ? ' of that enterprise' : ''}`;
    throw new PathDelayError('invalid_settings', `dimensions.extra[${position}].element: ${cause}. Give its number.`);
  }
  const iana = enterprise === 0 ? elementById(id) : undefined;
  const format = settings.type ?? formatOf(iana?.dataType);
  return {
    name,
    title: name,
    description: `Element ${iana?.name ?? (enterprise ? `${id} of enterprise ${enterprise}` : id)}, added in the settings`,
    type: format === 'hex' ? 'text' : format,
    aliases: [],
    source: 'extra',
    subject: 'traffic',
    id,
    enterprise,
    format,
    tag: hashText(`${enterprise}/${id}/${format}`),
  };
}

/** Writes the extra dimensions that one template has into its records' keys. */
export function extraSteps(layout: Layout, extras: readonly ExtraDimension[]): CodeStep[] {
  const fields = extras
    .map(({ id, enterprise, format, tag }) => ({ index: findField(layout, [id], anyLength, enterprise), format, tag }))
    .filter(({ index }) => index !== MISSING);

  const write: WritePart = (record, key) => {
    const { bytes } = record;
    key.beginList();
    for (const { index, format, tag } of fields) {
      let at = record.start + record.offsets[index];
      let length = Math.min(record.lengths[index], MAX_VALUE_OCTETS);
      // One value must give one key, whatever size or padding its template chose.
      if (format === 'number') while (length > 1 && bytes[at] === 0) [at, length] = [at + 1, length - 1];
      if (format === 'text') while (length > 0 && bytes[at + length - 1] === 0) length--;
      if (format === 'address') {
        if (length === 16 && isZero(bytes, at, 10) && (bytes[at + 10] & bytes[at + 11]) === 0xff)
          [at, length] = [at + 12, 4];
        if ((length !== 4 && length !== 16) || isZero(bytes, at, length)) continue;
      }
      if (length === 0) continue;
      key.appendWord(tag);
      key.appendWord(length);
      key.append(bytes, at, length);
    }
    key.endList(Part.extras);
  };
  return fields.length > 0 ? [{ part: Part.extras, write }] : [];
}
