/** Converts a setting to and from text. Parsing never fails: invalid text is kept, for validation to report. */
export interface SettingFormat {
  format: (value: unknown) => string;
  parse: (text: string) => unknown;
  isMultiline?: boolean;
}

const asText = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));
const pieces = (text: string, separator: RegExp): string[] =>
  text
    .split(separator)
    .map((piece) => piece.trim())
    .filter(Boolean);

export const TEXT: SettingFormat = { format: asText, parse: (text) => text.trim() || undefined };

/** A whole number. Other text stays text: it may be a name, or an id too long for a JSON number. */
export const NUMBER: SettingFormat = {
  format: asText,
  parse: (text) => (/^\d{1,15}$/.test(text.trim()) ? Number(text) : TEXT.parse(text)),
};

/** YAML reads a bare `off` as false. */
export const LISTEN_ADDRESS: SettingFormat = { ...TEXT, format: (value) => (value === false ? 'off' : asText(value)) };

function listFormat(separator: RegExp, joint: string): SettingFormat {
  return {
    format: (value) => [value ?? []].flat().map(asText).join(joint),
    parse: (text) => pieces(text, separator),
    isMultiline: joint === '\n',
  };
}

export const WORDS = listFormat(/[\s,;]+/, ', ');
export const ADDRESS_LINES = listFormat(/[\s,;]+/, '\n');
/** A certificate's name may hold spaces and commas. */
export const NAME_LINES = listFormat(/\n/, '\n');

/** Lines like `312 = et-0/0/1`. */
export const NAMES_BY_INDEX: SettingFormat = {
  format: (value) =>
    Object.entries(value ?? {})
      .map(([index, name]) => `${index} = ${asText(name)}`)
      .join('\n'),
  parse: (text) => {
    const entries = pieces(text, /\n/).map((line) => /^([^\s=:]*)\s*[=:]?\s*(.*)$/s.exec(line)?.slice(1) ?? []);
    return entries.length > 0 ? (Object.fromEntries(entries) as unknown) : undefined;
  },
  isMultiline: true,
};
