// Grafana's web app fills these registries. Their editors are never shown here, so only their effect on data is given.
import {
  displayNameOverrideProcessor,
  FieldType,
  identityOverrideProcessor,
  numberOverrideProcessor,
  standardFieldConfigEditorRegistry,
  standardTransformers,
  standardTransformersRegistry,
  thresholdsOverrideProcessor,
} from '@grafana/data';

export const fieldOption = (path: string, more = {}) => ({
  id: path,
  path,
  name: path,
  process: identityOverrideProcessor,
  shouldApply: () => true,
  ...more,
});

const FOR_NUMBERS = { process: numberOverrideProcessor, shouldApply: ({ type }) => type === FieldType.number };
const DEFAULT_THRESHOLDS = {
  mode: 'absolute',
  steps: [
    { color: 'green', value: -Infinity },
    { color: 'red', value: 80 },
  ],
};

export function fillRegistries() {
  standardFieldConfigEditorRegistry.setInit(() => [
    ...['unit', 'noValue', 'color', 'links', 'mappings', 'filterable', 'fieldMinMax'].map((path) => fieldOption(path)),
    ...['min', 'max', 'decimals'].map((path) => fieldOption(path, FOR_NUMBERS)),
    fieldOption('displayName', { process: displayNameOverrideProcessor, settings: { expandTemplateVars: true } }),
    fieldOption('thresholds', { process: thresholdsOverrideProcessor, defaultValue: DEFAULT_THRESHOLDS }),
  ]);
  // Some transformers are exported under two names.
  const transformers = new Map(Object.values(standardTransformers).map((one) => [one.id, one]));
  standardTransformersRegistry.setInit(() =>
    [...transformers].map(([id, transformer]) => ({ id, name: id, transformation: async () => transformer })),
  );
}
